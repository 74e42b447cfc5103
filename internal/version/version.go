// Package version holds the one version number of the kernel, the command
// line and the hsi package.
package version

// Number follows semantic versioning.
const Number = "0.1.0"
