# docs/install.md describes these targets and variables.

PREFIX ?= /usr/local
prefix ?= $(PREFIX)
bindir ?= $(prefix)/bin
datadir ?= $(prefix)/share
mandir ?= $(datadir)/man
bashcompdir ?= $(datadir)/bash-completion/completions
zshcompdir ?= $(datadir)/zsh/site-functions
fishcompdir ?= $(datadir)/fish/vendor_completions.d
fishconfdir ?= $(datadir)/fish/vendor_conf.d
shimdir ?= $(prefix)/lib/git-branch2/bin

CARGO ?= cargo
TARGET_DIR = $(or $(CARGO_TARGET_DIR),target)
BIN = $(TARGET_DIR)/release/git-branch2
OUT ?= $(TARGET_DIR)/dist
SOURCES := Cargo.toml Cargo.lock $(shell find src contrib/fish -type f)

# Cargo leaves an executable that is up to date as it is, and make would ask again.
BUILD = $(CARGO) build --release --locked && touch -c $(BIN)

.PHONY: all test compat bench install uninstall deb rpm dist clean

all:
	$(BUILD)

# A rule for the file, so that `sudo make install` after `make` needs no cargo.
$(BIN): $(SOURCES)
	$(BUILD)

test:
	t/test

compat: all
	t/replay --bin $(BIN)

bench: all
	t/perf/bench --bin $(BIN)

# In the environment, these need no quoting.
export CARGO DESTDIR bindir mandir bashcompdir zshcompdir fishcompdir fishconfdir shimdir

install: $(BIN)
	contrib/files install $(BIN)

uninstall:
	contrib/files uninstall

deb rpm: $(BIN)
	contrib/package $@ "$(OUT)" $(BIN)

dist:
	contrib/package dist "$(OUT)"

clean:
	$(CARGO) clean
