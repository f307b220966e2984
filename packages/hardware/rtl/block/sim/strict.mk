# Warnings are errors in the glue alone. Verilator's own code is not ours to mend.
block_simulator.o: CXXFLAGS += -isystem $(VERILATOR_ROOT)/include -isystem . -Wall -Wextra -Werror
