package checkpoint

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/herglotz/herglotz/internal/input/model"
	"github.com/herglotz/herglotz/internal/measure/tally"
	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/stats"
)

func saved(t *testing.T) (state *State, path string, data []byte) {
	t.Helper()
	state, path = NewState(Identity{Fingerprint: "f", Paths: 70, Shards: 2}), filepath.Join(t.TempDir(), "a.ckpt")
	state.Parts = []Part{{"part", 1, 2}}
	state.Progress(model.Job{Point: 3}).Forest = tally.Forest{{Paths: 64, Sums: &tally.Sums{
		Moments:    []stats.Moments{{}, {N: 2, Mean: 0.1, M2: math.Inf(1), Min: -5e-324, Max: 1}},
		Totals:     []float64{1, 0},
		Histograms: []stats.Histogram{{Zero: 1, First: 7, Counts: []int64{2, 0, 3}}},
	}}}
	err := state.Save(durable.Disk{}, path)
	if err == nil {
		data, err = os.ReadFile(path)
	}
	if err != nil {
		t.Fatal(err)
	}
	return state, path, data
}

func loadAs(t *testing.T, path string, data []byte) error {
	t.Helper()
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	_, err := Load(path)
	return err
}

func TestAStateComesBack(t *testing.T) {
	state, path, _ := saved(t)
	loaded, err := Load(path)
	if diff := cmp.Diff(state, loaded); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestAnyDamageIsSeen(t *testing.T) {
	_, path, data := saved(t)
	for i := range data {
		flipped := bytes.Clone(data)
		flipped[i] ^= 1 << (i % 8)
		for _, damaged := range [][]byte{flipped, data[:i]} {
			if err := loadAs(t, path, damaged); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), path) {
				t.Fatalf("at byte %d got %v", i, err)
			}
		}
	}
}

func TestALaterFormatIsNotTakenForDamage(t *testing.T) {
	_, path, _ := saved(t)
	later := []byte("herglotz checkpoint 2\nwhatever")
	err := loadAs(t, path, binary.BigEndian.AppendUint32(later, crc32.ChecksumIEEE(later)))
	if err == nil || errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("got %v", err)
	}
}
