// Package campaign plays seeded scripts of random commands and random faults on several
// cells in virtual time, and judges the controller from outside: by the simulated drives and
// the lines of the script, never by its own status. A failure prints a script for armd dryrun.
//
//	go test ./test/campaign                                    # a short run
//	go test ./test/campaign -v -timeout 0 -cycles 100000000    # a long one
//	go run ./test/campaign/takeout                             # shows that the checks can fail
package campaign
