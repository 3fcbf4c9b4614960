// Times other integrators on the equations in model.hpp, which is written for each case.
//   peer odeint|cvodes|reference plain|sensitivity RUNS < inputs
// It prints the seconds for RUNS trajectories, its peak memory in MB, and the end of each input's trajectory.
#include <array>
#include <boost/numeric/odeint.hpp>
#include <chrono>
#include <cstdio>
#include <cvodes/cvodes.h>
#include <fstream>
#include <iostream>
#include <nvector/nvector_serial.h>
#include <string>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <vector>

#include "model.hpp"

namespace odeint = boost::numeric::odeint;
using Input = std::array<double, M>;

constexpr double Relative = 1e-8, Absolute = 1e-10;

// The state, then each column of the sensitivity.
template <int Columns> using Values = std::array<double, N * (1 + Columns)>;

template <int Columns> Values<Columns> start(const Input& z) {
  Values<Columns> y{};
  for (int i = 0; i < N; i++) {
    y[i] = z[i];
    if (Columns > 0) y[N * (1 + i) + i] = 1;
  }
  return y;
}

template <int Columns, class Stepper> Values<Columns> withOdeint(const Input& z, Stepper stepper) {
  auto y = start<Columns>(z);
  odeint::integrate_adaptive(stepper, [&](const Values<Columns>& x, Values<Columns>& dx, double t) {
    if constexpr (Columns > 0) sensitivity(t, x.data(), z.data() + N, dx.data());
    else rates(t, x.data(), z.data() + N, dx.data());
  }, y, Start, End, (End - Start) / 500);
  return y;
}

// Adams's methods with fixed-point iteration, as CVODES advises for problems that are not stiff.
class Cvodes {
 public:
  Cvodes() {
    SUNContext context;
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_Create(SUN_COMM_NULL, &context);
#else
    SUNContext_Create(nullptr, &context);
#endif
    x = N_VNew_Serial(N, context);
    N_VConst(0, x);
    s = N_VCloneVectorArray(M, x);
    for (int j = 0; j < M; j++) N_VConst(0, s[j]);
    memory = CVodeCreate(CV_ADAMS, context);
    CVodeInit(memory, [](double t, N_Vector y, N_Vector dy, void* p) {
      rates(t, N_VGetArrayPointer(y), static_cast<double*>(p), N_VGetArrayPointer(dy));
      return 0;
    }, Start, x);
    CVodeSStolerances(memory, Relative, Absolute);
    CVodeSetMaxNumSteps(memory, 1000000);
    CVodeSetUserData(memory, input.data() + N);
    CVodeSetNonlinearSolver(memory, SUNNonlinSol_FixedPoint(x, 0, context));
    CVodeSensInit(memory, M, CV_SIMULTANEOUS, [](int, double t, N_Vector y, N_Vector, N_Vector* ys, N_Vector* dys, void* p, N_Vector, N_Vector) {
      Values<M> all, change;
      for (int j = 0; j <= M; j++) std::copy_n(N_VGetArrayPointer(j == 0 ? y : ys[j - 1]), N, &all[N * j]);
      sensitivity(t, all.data(), static_cast<double*>(p), change.data());
      for (int j = 0; j < M; j++) std::copy_n(&change[N * (j + 1)], N, N_VGetArrayPointer(dys[j]));
      return 0;
    }, s);
    CVodeSensEEtolerances(memory);
    CVodeSetSensErrCon(memory, SUNTRUE);
    CVodeSetNonlinearSolverSensSim(memory, SUNNonlinSol_FixedPointSens(M + 1, x, 0, context));
  }

  Cvodes(const Cvodes&) = delete;  // CVODES keeps a pointer to the input.

  Values<M> operator()(const Input& z) {
    input = z;
    auto y = start<M>(z);
    for (int j = 0; j <= M; j++) std::copy_n(&y[N * j], N, N_VGetArrayPointer(j == 0 ? x : s[j - 1]));
    double reached;
    CVodeReInit(memory, Start, x);
    CVodeSensReInit(memory, CV_SIMULTANEOUS, s);
    if (CVode(memory, End, x, &reached, CV_NORMAL) < 0) std::exit(1);
    CVodeGetSens(memory, &reached, s);
    for (int j = 0; j <= M; j++) std::copy_n(N_VGetArrayPointer(j == 0 ? x : s[j - 1]), N, &y[N * j]);
    return y;
  }

 private:
  Input input;
  N_Vector x, *s;
  void* memory;
};

// The peak of this program alone. getrusage would count the process that started it.
double peakMegabytes() {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmHWM:") status >> kilobytes;
  return kilobytes / 1024;
}

template <class Solve> void report(const std::vector<Input>& inputs, int runs, Solve solve) {
  double best = 1e300;
  volatile double sink;
  for (int repeat = 0; repeat < 5; repeat++) {
    auto began = std::chrono::steady_clock::now();
    for (int run = 0; run < runs; run++) sink = solve(inputs[run % inputs.size()])[0];
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  }
  std::printf("%.17g %g\n", best, peakMegabytes());
  for (const auto& z : inputs)
    for (double value : solve(z)) std::printf("%.17g\n", value);
}

template <int Columns> void run(const std::string& solver, const std::vector<Input>& inputs, int runs) {
  if (solver == "odeint")
    report(inputs, runs, [](const Input& z) { return withOdeint<Columns>(z, odeint::make_controlled(Absolute, Relative, odeint::runge_kutta_dopri5<Values<Columns>>())); });
  else if (solver == "reference")
    report(inputs, runs, [](const Input& z) { return withOdeint<Columns>(z, odeint::make_controlled(1e-17, 1e-14, odeint::runge_kutta_dopri5<Values<Columns>>())); });
  else
    report(inputs, runs, Cvodes());
}

int main(int, char** arguments) {
  std::vector<Input> inputs;
  for (Input z; std::cin >> z[0]; inputs.push_back(z))
    for (int j = 1; j < M; j++) std::cin >> z[j];
  (std::string(arguments[2]) == "plain" ? run<0> : run<M>)(arguments[1], inputs, std::stoi(arguments[3]));
}
