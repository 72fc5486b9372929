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
	"github.com/herglotz/herglotz/internal/measure/sums"
	"github.com/herglotz/herglotz/internal/store/durable"
	"github.com/herglotz/herglotz/stats"
)

func saved(t *testing.T) (state *State, path string, data []byte) {
	t.Helper()
	state, path = NewState(Identity{Fingerprint: "f", Paths: 70, Shards: 2}), filepath.Join(t.TempDir(), "a.ckpt")
	state.Parts = []Part{{"part", 1, 2}}
	layouts, moments, totals := declare("x", "y")
	all := layouts.New(1)
	moments.Row(&all.Cells[0], 1)[0], *totals.In(&all.Job) = sample(), 7
	state.Progress(model.Job{Point: 3}).Forest = sums.Forest{{Paths: 64, Sums: all}}
	err := state.Save(durable.Disk{}, path, layouts)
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
	layouts, _, _ := declare("x", "y")
	_, err := Load(path, oneCell(), layouts)
	return err
}

func sample() stats.Moments {
	return stats.Moments{N: 2, Mean: 0.1, M2: math.Inf(1), Min: -5e-324, Max: 1}
}

func oneCell() *model.Experiment {
	return &model.Experiment{Schemes: []string{"heun"}, Clock: model.Clock{Steps: []model.Step{{Size: 1, Count: 1}}}}
}

func declare(labels ...string) (*sums.Layouts, sums.Moments, sums.Totals) {
	layouts := &sums.Layouts{}
	return layouts, layouts.Cell.Moments("moments", 2, labels...), layouts.Job.Totals("count", 1)
}

func TestStatisticsAreFoundByTheirNames(t *testing.T) {
	state, path, _ := saved(t)
	layouts := &sums.Layouts{}
	layouts.Cell.Moments("a later measure", 3).Optional()
	moments, totals := layouts.Cell.Moments("moments", 2, "y", "x"), layouts.Job.Totals("count", 1)
	loaded, err := Load(path, oneCell(), layouts)
	if err != nil {
		t.Fatal(err)
	}
	all := loaded.Jobs[model.Job{Point: 3}].Forest[0].Sums
	want, got := []any{state.Header, []stats.Moments{{}, sample()}, 7.0}, []any{loaded.Header, moments.Row(&all.Cells[0], 1), *totals.In(&all.Job)}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestMissingStatisticsAreNotTakenForEmptyOnes(t *testing.T) {
	_, path, _ := saved(t)
	layouts, _, _ := declare("x", "y", "z")
	if _, err := Load(path, oneCell(), layouts); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), `"moments"`) {
		t.Errorf("got %v", err)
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
	later := []byte("herglotz checkpoint 3\nwhatever")
	err := loadAs(t, path, binary.BigEndian.AppendUint32(later, crc32.ChecksumIEEE(later)))
	if err == nil || errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "format 3") {
		t.Errorf("got %v", err)
	}
}
