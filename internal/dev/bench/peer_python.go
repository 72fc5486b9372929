package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// pythonSeconds is the length of a Python peer's run at scale 1.
const pythonSeconds = 0.4

// python returns the start of a peer that follows peers/protocol.py.
func python(module string) func(*bench, workload) (entrant, error) {
	return func(b *bench, w workload) (entrant, error) {
		const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))"
		if _, err := b.output("", b.python, "-c", probe, module); err != nil {
			return entrant{}, fmt.Errorf("%w: needs python3 with %s", errAbsent, module)
		}
		script := filepath.Join(b.dir, "peers", module+"_peer.py")
		command := b.command("", b.pinned(1, []string{b.python, script, w.name})...)
		command.Stderr = os.Stderr
		requests, err := command.StdinPipe()
		if err != nil {
			return entrant{}, err
		}
		stdout, err := command.StdoutPipe()
		if err != nil {
			return entrant{}, err
		}
		if err := command.Start(); err != nil {
			return entrant{}, err
		}
		answers := json.NewDecoder(stdout)
		e := entrant{
			run: func() (s sample, err error) {
				if _, err = fmt.Fprintln(requests, pythonSeconds*b.scale); err == nil {
					err = answers.Decode(&s)
				}
				if err != nil {
					return s, fmt.Errorf("%s gave no answer: %w", module, err)
				}
				return s, nil
			},
			stop: func() error { return errors.Join(requests.Close(), command.Wait()) },
		}
		if err := answers.Decode(&e.version); err != nil {
			return entrant{}, errors.Join(fmt.Errorf("did not start: %w", err), e.stop())
		}
		return e, nil
	}
}
