# docs/install.md describes these targets and variables. GNU make 3.81 must be able to read this.

PREFIX ?= /usr/local
prefix ?= $(PREFIX)
bindir ?= $(prefix)/bin
datadir ?= $(prefix)/share
mandir ?= $(datadir)/man
htmldir ?= $(datadir)/doc/git-doc
bashcompdir ?= $(datadir)/bash-completion/completions
zshcompdir ?= $(datadir)/zsh/site-functions
fishcompdir ?= $(datadir)/fish/vendor_completions.d
fishconfdir ?= $(datadir)/fish/vendor_conf.d
shimdir ?= $(prefix)/lib/git-branch2/bin

CARGO ?= cargo
TARGET_DIR = $(or $(CARGO_TARGET_DIR),target)
EXE = $(if $(findstring -windows-,$(CARGO_BUILD_TARGET)),.exe)
OUT ?= $(TARGET_DIR)/dist
SOURCES := Cargo.toml Cargo.lock $(shell find src contrib/fish contrib/zsh -type f)

ifeq ($(STATIC),1)
BIN = $(TARGET_DIR)/static/git-branch2$(EXE)
BUILD = contrib/static $(TARGET_DIR)/static
else
BIN = $(TARGET_DIR)/$(addsuffix /,$(CARGO_BUILD_TARGET))release/git-branch2$(EXE)
# Cargo leaves an executable that is up to date as it is, and make would ask again.
BUILD = $(CARGO) build --release --locked && touch -c $(BIN)
endif

# The executable that prints the manual and completions has to run on this machine.
NATIVE = $(TARGET_DIR)/debug/git-branch2
GENERATOR ?= $(if $(CARGO_BUILD_TARGET),$(NATIVE),$(BIN))

.PHONY: all static test test-windows check-targets compat bench bench-quick install uninstall
.PHONY: dist dsc deb srpm rpm archive clean

all: $(filter-out $(BIN),$(GENERATOR))
	$(BUILD)

static:
	$(MAKE) STATIC=1 all

# Rules for the files, so that `sudo make install` after `make` needs no cargo.
$(BIN): $(SOURCES)
	$(BUILD)

$(NATIVE): $(SOURCES)
	unset CARGO_BUILD_TARGET RUSTFLAGS; $(CARGO) build --locked && touch -c $@

test:
	t/test

test-windows:
	t/test --windows

check-targets:
	contrib/check-targets

compat: all
	t/replay --bin $(BIN)

bench: all static
	t/perf/bench --bin $(BIN) --static $(TARGET_DIR)/static/git-branch2 $(BENCH_FLAGS)

bench-quick: all
	t/perf/bench --bin $(BIN) --quick $(BENCH_FLAGS)

# In the environment, these need no quoting.
export CARGO MAKE EXE DESTDIR bindir mandir htmldir shimdir
export bashcompdir zshcompdir fishcompdir fishconfdir

install: $(BIN) $(GENERATOR)
	contrib/files install $(BIN) $(GENERATOR)

uninstall:
	contrib/files uninstall

archive: static

dist dsc deb srpm rpm archive:
	contrib/package $@ "$(OUT)"

clean:
	$(CARGO) clean
