package slurm

import (
	"fmt"
	"slices"
	"strings"
)

// option is one of sbatch's options, as the user wrote it.
type option struct {
	// name is a letter, or a long name, which may be abbreviated.
	name  string
	long  bool
	value string
	// word is the argument that holds it.
	word string
}

// is reports whether sbatch would read the option as this one, or else refuse it as ambiguous.
func (o option) is(long, letter string) bool {
	if o.long {
		return strings.HasPrefix(long, o.name)
	}
	return o.name == letter
}

// takesValue reports whether the next argument belongs to an option that has no value attached.
func (o option) takesValue() bool {
	if !o.long {
		return !strings.Contains("hHkOQsvVW", o.name)
	}
	switches := strings.Fields(`contiguous exclusive get-user-env hold ignore-pbs nice no-kill no-requeue
		overcommit oversubscribe parsable propagate reboot requeue spread-job use-min-nodes verbose`)
	return !slices.Contains(switches, o.name)
}

// parseArgs reads arguments as sbatch's getopt does, with letters in clusters. It
// takes no value that starts with "-" for a long option, since a switch that is
// unknown here could then hide one.
func parseArgs(args []string) ([]option, error) {
	var options []option
	for len(args) > 0 {
		word := args[0]
		args = args[1:]
		if !strings.HasPrefix(word, "-") || strings.Trim(word, "-") == "" {
			return nil, fmt.Errorf("%q is not an option of sbatch; herglotz supplies the script", word)
		}
		if text, long := strings.CutPrefix(word, "--"); long {
			name, value, attached := strings.Cut(text, "=")
			o := option{name, true, value, word}
			if !attached && o.takesValue() && len(args) > 0 && !strings.HasPrefix(args[0], "-") {
				o.value, args = args[0], args[1:]
			}
			options = append(options, o)
			continue
		}
		for letters := word[1:]; letters != ""; {
			o := option{name: letters[:1], word: word}
			letters = letters[1:]
			if o.takesValue() || o.name == "k" { // which takes only an attached one
				o.value, letters = letters, ""
			}
			if o.takesValue() && o.value == "" && len(args) > 0 {
				o.value, args = args[0], args[1:]
			}
			options = append(options, o)
		}
	}
	return options, nil
}

// CheckArgs refuses arguments for sbatch that would defeat a submission.
func CheckArgs(args []string) error {
	options, err := parseArgs(args)
	for _, o := range options {
		for _, refused := range []struct{ long, letter, reason string }{
			{"array", "a", "--shards sets the array"},
			{"wait", "W", "put --wait before the --"},
			{"wrap", "", "herglotz supplies the script"},
			{"test-only", "", "put --dry-run before the --"},
			{"quiet", "Q", "it hides the job's number"},
			{"help", "h", "it submits nothing"},
			{"usage", "", "it submits nothing"},
			{"version", "V", "it submits nothing"},
		} {
			if o.is(refused.long, refused.letter) {
				return fmt.Errorf("sbatch's %s cannot be used: %s", o.word, refused.reason)
			}
		}
	}
	return err
}

// valueOf returns the last value that the user gave an option.
func (p Plan) valueOf(long, letter string) (value string) {
	options, _ := parseArgs(p.SbatchArgs) // CheckArgs has accepted them
	for _, o := range options {
		if o.is(long, letter) {
			value = o.value
		}
	}
	return value
}
