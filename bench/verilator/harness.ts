/**
 * The C++ driver of both models. Usage: model COUNT A B, with A and B as hex bit vectors. It
 * computes A·B, multiplies by B until COUNT products are done, and prints the seconds and z.
 */
export const HARNESS = `#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string>

#include "Vmodel.h"

template <std::size_t Words> static void assign(VlWide<Words>& port, std::string digits) {
  digits.insert(0, 8 * Words - digits.size(), '0');
  for (std::size_t i = 0; i < Words; i++) port[i] = std::stoul(digits.substr(8 * (Words - 1 - i), 8), nullptr, 16);
}

template <std::size_t Words> static void print(const VlWide<Words>& port) {
  for (std::size_t i = Words; i-- > 0;) std::printf("%08x", port[i]);
}

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const long long count = std::atoll(argv[1]);
  VerilatedContext context;
  context.threads(1);
  const auto model = std::make_unique<Vmodel>(&context);
  assign(model->a_in, argv[2]);
  assign(model->b_in, argv[3]);
  model->clk = model->feed_a = model->feed_b = 0;
  model->enable = 1;
  model->eval();
  const auto start = std::chrono::steady_clock::now();
  for (long long i = 0; i < count; i++) {
    model->clk = 1;
    model->eval();
    model->clk = 0;
    model->feed_a = 1;
    model->eval();
  }
  std::printf("%.9f 0x", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  print(model->z);
  model->final();
}
`;
