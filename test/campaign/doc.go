// Package campaign has several clients give random requests among random faults, on several cells in
// virtual time. It judges the controller from outside: by the simulated joints and by what was asked
// and done, never by the controller's own status. A failure prints the last requests, and how to repeat it.
//
//	go test ./test/campaign                                    # a short run
//	go test ./test/campaign -v -timeout 0 -cycles 100000000    # a long one
//	go run ./test/campaign/takeout                             # shows that the checks can fail
//
// A file adds to the campaign by appending, in its init function, to the lists in registry_test.go:
// cells, motions, events, mishaps and rules. sag_test.go and stream_test.go are examples.
package campaign
