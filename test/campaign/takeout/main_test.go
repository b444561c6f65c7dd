package main

import "testing"

func TestEveryCheckIsStillInTheSource(t *testing.T) {
	t.Chdir("../../..")
	if _, err := switchedSources(); err != nil {
		t.Error(err)
	}
}
