package dryrun

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"time"

	"armd/internal/drives"
)

const (
	// DefaultPeerTimeout leaves a physics engine the time to load.
	DefaultPeerTimeout = 20 * time.Second
	longestAnswer      = 64 << 10 // bytes; full inboxes of CAN FD frames on every bus are less
	lastWords          = time.Second
)

// A peer is an outside program that plays the drives. Each cycle writes it one line and reads one back.
type peer struct {
	buses   int
	timeout time.Duration

	pid      int
	to, from *os.File
	answers  *bufio.Reader
	line     []byte
	ended    chan struct{}
	outcome  error // how it ended, once ended is closed
	failure  error
}

// startPeer runs the command in a shell, in a process group of its own so that all of it can be ended.
func startPeer(ctx context.Context, command string, buses int, timeout time.Duration, messages io.Writer) (*peer, error) {
	stdin, to, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer stdin.Close()
	from, stdout, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, to.Close())
	}
	defer stdout.Close()

	cmd := shell(command)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = stdin, stdout, messages, lastWords
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(fmt.Errorf("the peer cannot be started: %w", err), to.Close(), from.Close())
	}
	p := &peer{
		buses: buses, timeout: timeout, pid: cmd.Process.Pid, to: to, from: from,
		answers: bufio.NewReaderSize(from, longestAnswer), ended: make(chan struct{}),
	}
	go func() {
		if err := cmd.Wait(); !errors.Is(err, exec.ErrWaitDelay) {
			p.outcome = err
		}
		close(p.ended)
	}()
	context.AfterFunc(ctx, func() { to.Close(); from.Close() })
	return p, nil
}

// Exchange is one cycle's line and its answer.
func (p *peer) Exchange(now time.Duration, sent *drives.Sent, next *drives.Received) error {
	if err := p.exchange(now, sent, next); err != nil {
		p.failure = fmt.Errorf("at %.3f s the peer %w", now.Seconds(), err)
	}
	return p.failure
}

func (p *peer) exchange(now time.Duration, sent *drives.Sent, next *drives.Received) error {
	p.line = strconv.AppendFloat(p.line[:0], float64(now)/1e9, 'f', -1, 64)
	for bus := range p.buses {
		for _, f := range sent[bus].Frames[:sent[bus].N] {
			p.line = fmt.Appendf(p.line, " %d:%s", bus, f)
		}
		next[bus].Clear()
	}
	deadline := time.Now().Add(p.timeout)
	if err := errors.Join(p.to.SetDeadline(deadline), p.from.SetDeadline(deadline)); err != nil {
		return err
	}
	// A peer that has closed its input may have left an answer that says more than the broken pipe does.
	_, unheard := p.to.Write(append(p.line, '\n'))
	answer, err := p.answers.ReadSlice('\n')
	if err != nil {
		return p.explain(err)
	}
	for word := range strings.FieldsSeq(string(answer)) {
		if err := p.deliver(word, next); err != nil {
			return fmt.Errorf("answered %.60q, which is not BUS:FRAME such as 0:181#3706: %w", word, err)
		}
	}
	if unheard != nil {
		return p.explain(unheard)
	}
	if p.answers.Buffered() > 0 {
		return errors.New("answered one line with several: it must write exactly one, and anything else to standard error")
	}
	return nil
}

func (p *peer) deliver(word string, next *drives.Received) error {
	number, text, _ := strings.Cut(word, ":")
	bus, err := strconv.ParseUint(number, 10, 8)
	if err != nil || int(bus) >= p.buses {
		return fmt.Errorf("the cell's buses count from 0 to %d", p.buses-1)
	}
	f, err := drives.ParseFrame(text)
	if err == nil {
		next[bus].Add(f)
	}
	return err
}

// explain words a failure of the pipes.
func (p *peer) explain(err error) error {
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		return fmt.Errorf("answered with a line of more than %d bytes", longestAnswer)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("did not answer within %v: it must read each line, and write and flush one in answer; "+
			"if it is only slow, raise --peer-timeout", p.timeout)
	case !p.endsWithin(lastWords):
		return errors.New("closed its standard input or output before the script was done")
	case p.outcome != nil:
		return fmt.Errorf("ended before the script was done, with %w", p.outcome)
	}
	return errors.New("ended before the script was done, with exit status 0")
}

func (p *peer) endsWithin(limit time.Duration) bool {
	select {
	case <-p.ended:
		return true
	case <-time.After(limit):
		return false
	}
}

// close ends the peer's input, and gives a peer that has behaved the time to finish its own files.
func (p *peer) close(ctx context.Context) error {
	defer p.from.Close()
	p.to.Close()
	patience := p.timeout
	if p.failure != nil || ctx.Err() != nil {
		patience = min(patience, lastWords)
	}
	ended := p.endsWithin(patience)
	killTree(p.pid)
	<-p.ended
	switch {
	case !ended:
		return fmt.Errorf("the peer did not end within %v of the end of its input, and was killed", patience)
	case p.outcome != nil:
		return fmt.Errorf("the peer ended with %w after the script was done", p.outcome)
	}
	return nil
}

// sharedWriter lets the run and the peer write their messages to one place.
type sharedWriter struct {
	mu sync.Mutex
	to io.Writer
}

func (w *sharedWriter) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.to.Write(p)
}
