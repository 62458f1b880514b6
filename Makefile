CARGO ?= cargo
TARGET_DIR = $(or $(CARGO_TARGET_DIR),target)
BIN = $(TARGET_DIR)/release/git-branch2

.PHONY: all test compat bench clean

all:
	$(CARGO) build --release --locked

test:
	$(CARGO) test --locked
	t/replay --bin $(TARGET_DIR)/debug/git-branch2 --if-cached

compat: all
	t/replay --bin $(BIN)

bench: all
	t/perf/bench --bin $(BIN)

clean:
	$(CARGO) clean
