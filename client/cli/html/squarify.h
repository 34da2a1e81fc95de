#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace coterie {

struct Box {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;
};

// Tiles `room` with a box for each weight, in proportion to it and as square as may be (Bruls,
// Huizing and van Wijk's squarified treemap). The weights are positive and falling.
inline std::vector<Box> Squarify(std::span<const double> weights, Box room) {
  const double scale =
      room.width * room.height / std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<Box> boxes;
  while (!weights.empty()) {
    // A strip along the shorter side takes boxes for as long as its worst one gets better.
    const bool is_column = room.width > room.height;
    const double side = is_column ? room.height : room.width;
    size_t count = 0;
    double depth = 0;
    for (double worst = 0; count < weights.size(); ++count) {
      const double deeper = depth + (weights[count] * scale / side);
      const double square = deeper * deeper / scale;
      const double ratio = std::max(weights[0] / square, square / weights[count]);
      if (count > 0 && ratio > worst) break;
      worst = ratio;
      depth = deeper;
    }
    double along = 0;
    for (const double weight : weights.first(count)) {
      const double length = weight * scale / depth;
      boxes.push_back(is_column ? Box{room.x, room.y + along, depth, length}
                                : Box{room.x + along, room.y, length, depth});
      along += length;
    }
    (is_column ? room.x : room.y) += depth;
    (is_column ? room.width : room.height) -= depth;
    weights = weights.subspan(count);
  }
  return boxes;
}

}  // namespace coterie
