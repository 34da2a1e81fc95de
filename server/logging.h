#pragma once

namespace coterie {

// Sends the log to standard error, as lines of text or of JSON.
void StartLogging(bool as_json);

}  // namespace coterie
