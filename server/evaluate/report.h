#pragma once

#include <string>
#include <vector>

#include "common/pictures/html_page.h"
#include "server/evaluate/evaluation.h"

namespace coterie {

// One sentence on what was held out, and some on what the figures come to.
std::string MethodInWords(const Evaluation& evaluation);
std::vector<std::string> FindingsInWords(const Evaluation& evaluation);

std::string EvaluationAsText(const Evaluation& evaluation);
std::string EvaluationAsJson(const Evaluation& evaluation);
Page DrawEvaluation(const Evaluation& evaluation);

}  // namespace coterie
