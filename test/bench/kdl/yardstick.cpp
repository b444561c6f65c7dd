// yardstick URDF BASE TIP times Orocos KDL on one chain, and prints "name nanoseconds" lines.
// Each figure is the mean over 10,000 inputs in the fastest of several passes.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include <kdl/chainfksolverpos_recursive.hpp>
#include <kdl/chainiksolvervel_wdls.hpp>
#include <kdl/chainjnttojacsolver.hpp>
#include <kdl_parser/kdl_parser.hpp>

constexpr int inputs = 10000;

template <class Work>
void report(const char* name, Work work) {
  using Clock = std::chrono::steady_clock;
  auto fastest = Clock::duration::max();
  for (const auto end = Clock::now() + std::chrono::milliseconds(500); Clock::now() < end;) {
    const auto start = Clock::now();
    for (int i = 0; i < inputs; i++) work(i);
    fastest = std::min(fastest, Clock::now() - start);
  }
  std::printf("%s %.1f\n", name, std::chrono::duration<double, std::nano>(fastest).count() / inputs);
}

int main(int argc, char** argv) {
  KDL::Tree tree;
  KDL::Chain chain;
  if (argc != 4 || !kdl_parser::treeFromFile(argv[1], tree) || !tree.getChain(argv[2], argv[3], chain)) {
    std::fprintf(stderr, "usage: yardstick URDF BASE TIP\n");
    return 2;
  }
  const unsigned joints = chain.getNrOfJoints();
  KDL::ChainFkSolverPos_recursive forward(chain);
  KDL::ChainJntToJacSolver differential(chain);
  KDL::ChainIkSolverVel_wdls damped(chain);
  damped.setLambda(1e-3);

  // Poses anywhere within the UR5's two turns, and a smooth path clear of singularities.
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> angle(-2 * M_PI, 2 * M_PI);
  std::vector<KDL::JntArray> scattered(inputs, KDL::JntArray(joints)), path = scattered;
  std::vector<KDL::Frame> targets(inputs);
  for (int i = 0; i < inputs; i++) {
    for (unsigned j = 0; j < joints; j++) {
      scattered[i](j) = angle(random);
      path[i](j) = (j % 2 ? -1.2 : 1.2) + 0.3 * std::sin(j + (j + 3) * i * 3e-4);
    }
    forward.JntToCart(path[i], targets[i]);
  }

  KDL::Frame pose;
  KDL::Jacobian jacobian(joints);
  KDL::JntArray q(joints), step(joints);
  report("KDL/forward", [&](int i) { forward.JntToCart(scattered[i], pose); });
  report("KDL/jacobian", [&](int i) { differential.JntToJac(scattered[i], jacobian); });
  report("KDL/clik", [&](int i) {
    if (i == 0) q = path[0];
    forward.JntToCart(q, pose);
    damped.CartToJnt(q, KDL::diff(pose, targets[i]), step);
    q.data += step.data;
  });
}
