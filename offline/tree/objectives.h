#pragma once

#include <cmath>

#include "offline/tree/flow.h"

// What clustering minimizes: the sum of a cost for each module, and one cost of their total enter
// flow. Terms that no clustering changes are left out.
namespace coterie {

// p log2 p. Rounding can leave a flow just below zero.
inline double PLogP(double p) { return p > 0 ? p * std::log2(p) : 0; }

// The bits that a codebook spends on each step of the walk, less the sum of PLogP over the rates
// of its other words. `total` is the sum of those rates, and `exit` is the rate of the exit word.
inline double CodebookCost(double total, double exit) { return PLogP(total + exit) - PLogP(exit); }

// The map equation for two levels within one parent module.
struct MapEquation {
  double parent_exit = 0;

  static double ModuleCost(const Flow& module) {
    const double exit = PLogP(module.exit);
    const double enter = module.enter == module.exit ? exit : PLogP(module.enter);
    return PLogP(module.visits + module.exit) - exit - enter;
  }

  double IndexCost(double total_enter) const { return PLogP(total_enter + parent_exit); }
};

// One less Newman's modularity, for the undirected flow of a whole graph.
struct Modularity {
  static double ModuleCost(const Flow& module) {
    return module.exit + (module.visits * module.visits);
  }
  static double IndexCost(double /*total_enter*/) { return 0; }
};

}  // namespace coterie
