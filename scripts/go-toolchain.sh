# shellcheck shell=bash
# Source this from the checkout's root. Cells mirror the run time of one release of Go,
# so any other release is told to fetch and use that one.
wanted=$(cat .go-version)
case $(GOTOOLCHAIN=local go env GOVERSION) in
  "go${wanted%.*}".*) ;;
  *) export GOTOOLCHAIN=go$wanted ;;
esac
