package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/herglotz/herglotz/internal/present/display"
	"github.com/herglotz/herglotz/runner"
)

// console is how a command speaks. With json, standard output is one object, and
// each line of standard error is an event: a warning, a note, progress or the error.
type console struct{ quiet, json bool }

func addJSON(cmd *cobra.Command, c *console) {
	cmd.Flags().BoolVar(&c.json, "json", false, "print the result as one JSON object, and messages as lines of JSON")
}

// say writes a command's result. One that cannot be written fails the command.
func say(text string) error {
	_, err := os.Stdout.WriteString(text)
	return err
}

func writeJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// event ignores errors, as a reader that has gone is no reason to fail.
func event(out io.Writer, kind, message string) { _ = writeJSON(out, map[string]string{kind: message}) }

func warn(messages ...string) {
	for _, message := range messages {
		fmt.Fprintln(os.Stderr, "warning:", display.Line(message))
	}
}

func (c console) warn(messages ...string) {
	if !c.json {
		warn(messages...)
		return
	}
	for _, message := range messages {
		event(os.Stderr, "warning", message)
	}
}

// ifSlow says what is being done, unless the returned function is called soon.
func (c console) ifSlow(what string) (done func() bool) {
	const patience = 2 * time.Second
	return time.AfterFunc(patience, func() { newProgress(c.json).notice(what) }).Stop
}

// watch makes a call of the runner show its notices and, unless quiet, its progress.
func (c console) watch(options runner.Options, call func(runner.Options) (runner.Outcome, error)) (runner.Outcome, error) {
	p := newProgress(c.json)
	defer p.clear()
	options.Notice = p.notice
	if !c.quiet {
		options.Progress = p.update
	}
	return call(options)
}
