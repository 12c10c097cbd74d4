// Times the solver of fast-wfc for benchmarks/solver.py, which writes this to standard input:
//
//   width height periodic states maps seconds
//   a weight per state
//   the number of pairs, then "state direction state" with 0 north, 1 west, 2 east, 3 south
//   the number of bans, then "row state"
//
// It restarts until it has the maps or the time is up, and prints "maps attempts cpu-seconds".
#include <ctime>
#include <iostream>

#include "wfc.hpp"

int main() {
  unsigned width, height, states, wanted, count;
  bool periodic;
  double limit;
  std::cin >> width >> height >> periodic >> states >> wanted >> limit;
  std::vector<double> weights(states);
  for (double &weight : weights) std::cin >> weight;
  Propagator::PropagatorState pairs(states);
  std::cin >> count;
  for (unsigned near, direction, far; count-- && std::cin >> near >> direction >> far;)
    pairs[near][direction].push_back(far);
  std::cin >> count;
  std::vector<std::pair<unsigned, unsigned>> bans(count);
  for (auto &[row, state] : bans) std::cin >> row >> state;

  const std::clock_t start = std::clock();
  const auto seconds = [start] { return double(std::clock() - start) / CLOCKS_PER_SEC; };
  std::mt19937 seeds;
  unsigned maps = 0, attempts = 0;
  for (; maps < wanted && seconds() < limit; ++attempts) {
    WFC solver(periodic, seeds() >> 1, weights, pairs, height, width);
    for (const auto &[row, state] : bans)
      for (unsigned column = 0; column < width; ++column)
        solver.remove_wave_pattern(row, column, state);
    solver.propagate();
    maps += solver.run().has_value();
  }
  std::cout << maps << ' ' << attempts << ' ' << seconds() << '\n';
}
