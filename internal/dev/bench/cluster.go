package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

const (
	shardPaths      = 7 * 64 // several subtrees of sums in each checkpoint
	oftenCheckpoint = 20 * time.Millisecond
	usualCheckpoint = 25 * time.Second
)

// clusterJob is the first example, with all its tables, and a cheaper reference.
func (b *bench) clusterJob(paths int) job {
	return job{manifest: filepath.Join(b.root, "experiments", "damped-oscillator.toml"), paths: paths, workers: 1}.set("reference.step", 0.0125)
}

func (b *bench) cluster() (string, error) {
	g := grid{{"What", "Measured"}}
	if err := errors.Join(b.manyShards(&g), b.checkpoints(&g)); err != nil {
		return "", err
	}
	method := fmt.Sprintf("The example `damped-oscillator`: 6 cells, observed about 100 times, with errors, contact measures and `final`. "+
		"Shards of %d paths run one after another, on a local disk. The cost of a checkpoint comes from saving every %v rather than never.", shardPaths, oftenCheckpoint)
	return blocks("## Shards and checkpoints", method, g.String()), nil
}

func (b *bench) manyShards(g *grid) (err error) {
	shards, out := max(2, int(200*min(b.scale, 1))), filepath.Join(b.dir, "sharded")
	defer func() { err = errors.Join(err, os.RemoveAll(out)) }()
	progress(fmt.Sprintf("running %d shards", shards))
	j := b.clusterJob(0).set("paths", shards*shardPaths)
	for shard := range shards {
		arguments := []string{b.binary, "run", j.manifest, "--out", out, "--quiet", "--shard", strconv.Itoa(shard) + "/" + strconv.Itoa(shards)}
		if _, err := b.output(b.dir, append(arguments, j.settings...)...); err != nil {
			return err
		}
	}
	files, _, err := contents(out)
	if err != nil {
		return err
	}
	_, checkpointBytes, err := contents(filepath.Join(out, "checkpoints"))
	if err != nil {
		return err
	}
	merge, _, err := b.timed(1, b.binary, "merge", out, "--quiet")
	if err != nil {
		return err
	}
	filesAfter, _, err := contents(out)
	g.add("A shard's checkpoint", figure(float64(checkpointBytes)/float64(shards)/1024)+" KiB")
	g.add(fmt.Sprintf("Files of %s shards, before and after the merge", count(shards)), count(files)+" and "+count(filesAfter))
	g.add("Time of the merge", seconds(merge.Seconds))
	if merge.peakBytes > 0 {
		g.add("Peak memory of the merge", mebibytes(merge))
	}
	return err
}

func contents(dir string) (files int, bytes int64, err error) {
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			files, bytes = files+1, bytes+info.Size()
		}
		return err
	})
	return files, bytes, err
}

func (b *bench) checkpoints(g *grid) error {
	progress("checkpoints")
	never := b.clusterJob(b.scaled(50_000))
	often := never
	often.settings = append([]string{"--checkpoint-every", oftenCheckpoint.String()}, never.settings...)
	s, err := interleave(b.repeat, b.herglotz(often, nil), b.herglotz(never, nil))
	if err != nil {
		return err
	}
	each := max(0, s[0].Seconds/s[1].Seconds-1) * oftenCheckpoint.Seconds()
	g.add("Time of a checkpoint", seconds(each))
	g.add(fmt.Sprintf("As a share of the %v between checkpoints", usualCheckpoint), figure(100*each/usualCheckpoint.Seconds())+"%")
	return nil
}
