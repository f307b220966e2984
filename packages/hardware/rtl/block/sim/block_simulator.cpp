// Plays a user's systole_block for a host, clock by clock. cluster/src/own-block/simulator.ts is the other end.
//
// Requests come in on descriptor 3, and answers go out on it, as little-endian 64-bit words. So whatever the
// block prints stays apart from them. A process of its own keeps a crash or an endless loop away from the host.
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "Vblock.h"

using Word = uint64_t;

// A request is this header, the moduli, and then for each lane its terms, gamma, z_in and alpha_in.
struct Request { Word block, lanes, sharedTerms; };
// An answer is this header, and then z_out and alpha_out for each of the lanes that were done.
struct Answer { Word status, lanes, cycles; };
enum Status : Word { DONE, STUCK, LOOPS, FINISHED, STOPPED, CRASHED };

constexpr int W = BLOCK_W, C = BLOCK_C, CHANNEL = 3, RESET_CYCLES = 4;
constexpr Word PATIENCE_CYCLES = 1000000;
constexpr int PATIENCE_SECONDS = 4;

static volatile Word lanesDone, cyclesWaited;
static volatile sig_atomic_t working, idleSeconds, clocked;

template <class Call> static void transfer(Call call, void* data, size_t bytes) {
  for (char* at = static_cast<char*>(data); bytes > 0;) {
    const ssize_t moved = call(CHANNEL, at, bytes);
    if (moved <= 0) _exit(0);  // The host has gone.
    at += moved, bytes -= moved;
  }
}

[[noreturn]] static void giveUp(Status status) {
  Answer answer{status, lanesDone, cyclesWaited};
  transfer(write, &answer, sizeof answer);
  _exit(0);
}

// Tells the host which lane it was, and then dies of the signal.
static void onCrash(int number) {
  Answer answer{CRASHED, lanesDone, cyclesWaited};
  transfer(write, &answer, sizeof answer);
  signal(number, SIG_DFL);
  raise(number);
}

static void everySecond(int) {
  if (!working) return;
  idleSeconds = idleSeconds + 1;
  if (idleSeconds > PATIENCE_SECONDS) giveUp(clocked ? STUCK : LOOPS);
  clocked = false;
}

// Verilator's own versions of these would exit or abort without telling the host.
void vl_finish(const char* file, int line, const char*) {
  printf("%s:%d: $finish\n", file, line);
  giveUp(FINISHED);
}
void vl_fatal(const char* file, int line, const char*, const char* message) {
  printf("%s:%d: %s\n", file ? file : "", line, message);
  giveUp(strstr(message, "did not converge") ? LOOPS : STOPPED);
}

// A port of any width is little-endian bytes, whose bits beyond that width must be zero.
template <class Port> static void put(Port& port, const Word* words, int count, int bits) {
  Word packed[sizeof port / 8 + 2] = {};
  for (int i = 0; i < count; i++) {
    const int at = i * bits / 64, shift = i * bits % 64;
    packed[at] |= words[i] << shift;
    if (shift) packed[at + 1] |= words[i] >> (64 - shift);
  }
  memcpy(static_cast<void*>(&port), packed, sizeof port);
}

template <class Port> static void get(const Port& port, Word* words, int count, int bits) {
  Word packed[sizeof port / 8 + 2] = {};
  memcpy(packed, &port, sizeof port);
  for (int i = 0; i < count; i++) {
    const int at = i * bits / 64, shift = i * bits % 64;
    words[i] = (packed[at] >> shift | (shift ? packed[at + 1] << (64 - shift) : 0)) & ~Word(0) >> (64 - bits);
  }
}

// The rising edge, and then the start of the next cycle.
static void tick(Vblock& block) {
  block.clk = 1;
  block.eval();
  block.contextp()->timeInc(1);
  block.clk = block.in_valid = 0;
  block.eval();
  clocked = true;
}

static Vblock* afterReset(Word number) {
  Vblock* block = new Vblock(("block" + std::to_string(number)).c_str());
  block->clk = block->in_valid = 0;
  block->rst = 1;
  block->eval();
  for (int cycle = 0; cycle < RESET_CYCLES; cycle++) tick(*block);
  block->rst = 0;
  return block;
}

int main() {
  setvbuf(stdout, nullptr, _IONBF, 0);
  // Registers start with arbitrary bits, as on a chip, but with the same ones in every run.
  Verilated::defaultContextp()->threads(1);
  Verilated::randReset(2);
  Verilated::randSeed(1);
  for (int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) signal(number, onCrash);
  signal(SIGALRM, everySecond);
  const itimerval seconds{{1, 0}, {1, 0}};
  setitimer(ITIMER_REAL, &seconds, nullptr);

  std::map<Word, Vblock*> blocks;
  std::vector<Word> in, out;
  for (Request request;;) {
    transfer(read, &request, sizeof request);
    in.resize(C + (request.sharedTerms ? 1 : request.lanes) * C * C + request.lanes * (2 * C + 1));
    out.resize(3 + request.lanes * (C + 1));
    transfer(read, in.data(), in.size() * sizeof(Word));
    lanesDone = 0, cyclesWaited = 0, idleSeconds = 0, working = true;
    if (!blocks.count(request.block)) blocks[request.block] = afterReset(request.block);
    Vblock& block = *blocks[request.block];
    put(block.moduli, in.data(), C, W);
    Word longest = 0;
    const Word* next = in.data() + C;
    for (Word lane = 0; lane < request.lanes; lane++) {
      if (lane == 0 || !request.sharedTerms) put(block.terms, next, C * C, W), next += C * C;
      put(block.gamma, next, C, W);
      put(block.z_in, next + C, C, W);
      put(block.alpha_in, next + 2 * C, 1, BLOCK_ALPHA_BITS);
      next += 2 * C + 1;
      block.in_valid = 1;
      block.eval();
      Word cycles = 0;
      for (; !block.out_valid; cyclesWaited = ++cycles) {
        if (cycles == PATIENCE_CYCLES) giveUp(STUCK);
        tick(block);
      }
      get(block.z_out, &out[3 + lane * (C + 1)], C, W);
      get(block.alpha_out, &out[3 + lane * (C + 1) + C], 1, BLOCK_ALPHA_BITS);
      tick(block);
      longest = std::max(longest, cycles);
      lanesDone = lane + 1, cyclesWaited = 0, idleSeconds = 0;
    }
    working = false;
    out[0] = DONE, out[1] = request.lanes, out[2] = longest;
    transfer(write, out.data(), out.size() * sizeof(Word));
  }
}
