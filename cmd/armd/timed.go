package main

import (
	"context"
	"strings"

	"armd/internal/api"
	"armd/internal/api/client"
	"armd/internal/script"
	"armd/internal/supervisor/interp"
)

// A sender gives the daemon one line.
type sender func(context.Context, *client.Client) (api.Result, error)

// senderOf reads a command's words. The file of "follow" and "stream" is read here, and not by the daemon.
func senderOf(words []string) (sender, error) {
	var file string
	if len(words) > 1 && (words[0] == "follow" || words[0] == "stream") {
		file, words[1] = words[1], "FILE" // a name may hold anything, which a line may not
	}
	source := strings.Join(words, " ")
	if strings.ContainsAny(strings.TrimSpace(source), "\r\n") {
		return nil, usagef("a command is one line; store several as a program, and play it")
	}
	lines, errs := interp.Parse(source)
	if len(errs) > 0 {
		return nil, usagef("%s", errs[0].Message)
	}
	background := lines[0].Background
	switch line := lines[0].Statement.(type) {
	case script.Follow:
		if line.File = file; file != "" {
			return func(ctx context.Context, daemon *client.Client) (api.Result, error) {
				return daemon.Follow(ctx, line, background)
			}, nil
		}
	case script.Stream:
		if background {
			return nil, usagef(`this command sends the rows itself: leave out the "&", or let the shell run it in the background`)
		}
		if line.File = file; file != "" {
			return func(ctx context.Context, daemon *client.Client) (api.Result, error) { return daemon.Stream(ctx, line) }, nil
		}
	}
	return func(ctx context.Context, daemon *client.Client) (api.Result, error) { return daemon.Run(ctx, source) }, nil
}
