# Regenerates src/ from grammar.js. Needs cargo and node; installing the package needs neither.
VERSION := 0.25.10
TOOLS := ../build/tree-sitter-$(VERSION)
TREE_SITTER ?= $(TOOLS)/bin/tree-sitter

.PHONY: parser
parser: $(TREE_SITTER)
	$(TREE_SITTER) generate --abi 15
	rm -f src/grammar.json src/node-types.json src/tree_sitter/alloc.h src/tree_sitter/array.h

$(TOOLS)/bin/tree-sitter:
	cargo install --locked tree-sitter-cli --version $(VERSION) --root $(TOOLS)
