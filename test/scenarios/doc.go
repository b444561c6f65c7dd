// Package scenarios tests armd as its users do: with scripts given to the dry run, judged
// by its messages and by the trace that it writes.
package scenarios
