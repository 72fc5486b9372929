package lock

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// name is the path that a lock's files start with.
type name string

func (n name) lease() string             { return string(n) + ".lease" }
func (n name) flock(token string) string { return string(n) + "." + token + ".flock" }
func (n name) draft(token string) string { return string(n) + "." + token + ".draft" }

// heir names the file that may replace the lease at path while it has this token.
func (n name) heir(path, token string) string {
	sum := sha256.Sum256([]byte(filepath.Base(path) + token))
	return string(n) + "." + hex.EncodeToString(sum[:tokenBytes]) + ".heir"
}

// Target returns the base name of the lock that a file of this name belongs to.
// Only the holder of that lock, or a user who knows that there is none, may
// remove such files.
func Target(fileName string) (lockName string, ok bool) {
	kind := filepath.Ext(fileName)
	lockName = strings.TrimSuffix(fileName, kind)
	switch kind {
	case ".lease":
		ok = true
	case ".flock", ".draft", ".heir":
		token := filepath.Ext(lockName)
		lockName, ok = strings.TrimSuffix(lockName, token), isToken(strings.TrimPrefix(token, "."))
	}
	if !ok || lockName == "" {
		return "", false
	}
	return lockName, true
}

const tokenBytes = 8

func newToken() string {
	var b [tokenBytes]byte
	_, _ = rand.Read(b[:]) // never fails
	return hex.EncodeToString(b[:])
}

func isToken(s string) bool {
	_, err := hex.DecodeString(s)
	return err == nil && len(s) == 2*tokenBytes
}

// holder identifies one acquisition of a lock. It is zero for an unreadable lease.
type holder struct {
	Token   string `json:"token"`
	Host    string `json:"host"`
	Machine string `json:"machine"`
	PID     int    `json:"pid"`
	Flocked bool   `json:"flocked"`
}

func (h holder) String() string {
	if h.Token == "" {
		return "an unknown process"
	}
	return fmt.Sprintf("pid %d on %s", h.PID, h.Host)
}

// A lease file has a line for the heartbeat, of fixed width, then its holder in JSON.
func (h holder) leaseText() ([]byte, error) {
	text, err := json.Marshal(h)
	return append(beatLine(0), text...), err
}

func beatLine(beats uint64) []byte { return fmt.Appendf(nil, "%020d\n", beats) }

// sighting is a lease as read at one moment. Any sign of life makes two differ.
type sighting struct {
	holder
	beat     string
	modified int64 // tells apart leases that are still empty
}

// readLease opens the file anew, which makes an NFS client ask the server.
func readLease(path string) (sighting, error) {
	file, err := os.Open(path)
	if err != nil {
		return sighting{}, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return sighting{}, err
	}
	data, err := io.ReadAll(io.LimitReader(file, 4096))
	if err != nil {
		return sighting{}, err
	}
	beat, text, _ := bytes.Cut(data, []byte("\n"))
	seen := sighting{beat: string(beat), modified: info.ModTime().UnixNano()}
	if json.Unmarshal(text, &seen.holder) != nil || !isToken(seen.Token) || seen.PID <= 0 {
		seen.holder = holder{}
	}
	return seen, nil
}
