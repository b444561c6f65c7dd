package jsonlines

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"testing"
)

type request struct {
	Value float64 `json:"value"`
}

func invert(r *request) (any, error) {
	if r.Value == 0 {
		return nil, errors.New("zero")
	}
	return 1 / r.Value, nil
}

func TestABadLineGetsAnErrorAndTheRestGoOn(t *testing.T) {
	exchange := [][2]string{
		{"\ufeff{\"value\":2}\r\n", "0.5"},
		{`{"value":0}`, `{"error":"zero"}`},
		{`{"value":`, "bad JSON"},
		{`[1]`, "one JSON object"},
		{`{"value":1}{"value":1}`, "bad JSON"},
		{`{"vlaue":1}`, `did you mean \"value\"?`},
		{`{"value":"1"}`, "a number in quotes"},
		{strings.Repeat(" ", 2*MaxLine) + "{}", "longer than the limit"},
		{`{"value":4,"id":7}`, "0.25"},
	}
	var in []string
	for _, pair := range exchange {
		in = append(in, pair[0])
	}
	var out strings.Builder
	if err := Answer(strings.NewReader(strings.Join(in, "\n")), &out, invert); err != nil {
		t.Fatal(err)
	}
	answers := strings.Split(strings.TrimSpace(out.String()), "\n")
	if len(answers) != len(exchange) {
		t.Fatalf("%d answers to %d lines:\n%s", len(answers), len(exchange), &out)
	}
	for i, pair := range exchange {
		if !strings.Contains(answers[i], pair[1]) {
			t.Errorf("answer %d is %s, want %s", i+1, answers[i], pair[1])
		}
	}
}

func TestEachAnswerComesBeforeTheNextRequest(t *testing.T) {
	requests, ask := io.Pipe()
	answers, reply := io.Pipe()
	go func() { reply.CloseWithError(Answer(requests, reply, invert)) }()
	defer ask.Close()
	reader := bufio.NewReader(answers)
	for range 2 {
		if _, err := io.WriteString(ask, "{\"value\":2}\n"); err != nil {
			t.Fatal(err)
		}
		if answer, err := reader.ReadString('\n'); answer != "0.5\n" {
			t.Fatalf("%q, %v", answer, err)
		}
	}
}
