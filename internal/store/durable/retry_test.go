package durable

import (
	"errors"
	"os"
	"syscall"
	"testing"
	"time"
)

func TestOnlyWindowsWaitsForAFileThatIsHeldOpen(t *testing.T) {
	const errorDiskFull = syscall.Errno(112)
	for _, c := range []struct {
		system      string
		refusal     syscall.Errno
		lasts       time.Duration
		succeeds    bool
		least, most time.Duration
	}{
		{"windows", errorSharingViolation, 10 * time.Millisecond, true, 10 * time.Millisecond, 20 * time.Millisecond},
		{"windows", errorAccessDenied, 5 * time.Second, true, 5 * time.Second, 6 * time.Second},
		{"windows", errorAccessDenied, time.Hour, false, 20 * time.Second, 21 * time.Second},
		{"windows", errorDiskFull, time.Second, false, 0, 0},
		{"linux", errorAccessDenied, time.Second, false, 0, 0}, // where that number is an I/O error
	} {
		var waited time.Duration
		err := retrier{c.system, func(pause time.Duration) { waited += pause }}.do(func() error {
			if waited < c.lasts {
				return &os.LinkError{Op: "rename", Err: c.refusal}
			}
			return nil
		})
		if (err == nil) != c.succeeds || err != nil && !errors.Is(err, c.refusal) || waited < c.least || waited > c.most {
			t.Errorf("%+v: got %v after %v", c, err, waited)
		}
	}
}
