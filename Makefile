# nomsgpack leaves out a codec of Gin's that nothing here uses.
TAGS := -tags nomsgpack
SEED ?= 1
SIGNUPS ?= 10000
BENCH ?= .
FUZZTIME ?= 30s
LINT_VERSION := v2.15.0
LINT := .tools/$(LINT_VERSION)/golangci-lint
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := .tools/$(APIDIFF_VERSION)/apidiff
OASDIFF_VERSION := v1.39.0
OASDIFF := .tools/$(OASDIFF_VERSION)/oasdiff
NFPM_VERSION := v2.45.2
NFPM := .tools/$(NFPM_VERSION)/nfpm
# The tools run only briefly, so building them without optimisation saves time.
INSTALL_TOOL = GOBIN=$(abspath $(@D)) go install -gcflags='all=-N -l -dwarf=false' -ldflags=-s

.PHONY: dev build dist test lint tools check-released chaos bench fuzz check-deploy

dev: build
	@exec bin/gangway dev

# Stripped, like the image's binary and the one that the tests and benchmarks run.
build:
	CGO_ENABLED=0 go build $(TAGS) -ldflags=-s -o bin/gangway ./cmd/gangway

dist: $(NFPM)
	deploy/package/build $(NFPM)

# The tests mostly wait, so more of them run at once than there are cores.
test:
	@.ci/install tests
	go test $(TAGS) -race -vet=off -count=1 -parallel 8 -timeout 16m ./...

# With -race these share their compiled packages with the tests.
lint: $(LINT)
	go build $(TAGS) -race ./...
	go vet $(TAGS) -race ./...
	GOFLAGS="$$(go env GOFLAGS) -race" $(LINT) run

check-released: $(APIDIFF) $(OASDIFF)
	.ci/check-released $(APIDIFF) $(OASDIFF)

tools: $(LINT) $(APIDIFF) $(OASDIFF)

$(LINT):
	$(INSTALL_TOOL) github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(APIDIFF):
	$(INSTALL_TOOL) golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(OASDIFF):
	$(INSTALL_TOOL) github.com/oasdiff/oasdiff@$(OASDIFF_VERSION)

$(NFPM):
	$(INSTALL_TOOL) github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)

chaos:
	@.ci/install tests
	CGO_ENABLED=0 go test $(TAGS) -v -count=1 -timeout 3h ./internal/test/faults -run TestChaos -signups $(SIGNUPS) -seed $(SEED)

bench:
	@.ci/install servers
	CGO_ENABLED=0 go test $(TAGS) -timeout 2h ./internal/test/bench -run '^$$' -bench '$(BENCH)' -benchtime 1x

fuzz:
	@.ci/install servers
	@git grep '^func Fuzz' -- '*_test.go' | sed -E 's|/[^/]*:func (Fuzz[A-Za-z]*).*| \1|' | while read -r package target; do \
		go test $(TAGS) ./$$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1s || exit 1; \
	done

check-deploy:
	@.ci/install promtool
	promtool check rules deploy/prometheus/alerts.yaml
	promtool test rules deploy/prometheus/alerts_test.yaml
