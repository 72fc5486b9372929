package main

// A workload is a manifest that the peers also implement, under the same name.
type workload struct {
	name, title string
	paths       int     // for herglotz at scale 1
	steps       int     // a path takes on average, over all cells and the reference
	end         float64 // time.end
	means       map[string]source
}

func yardsticks() []workload {
	return []workload{
		{"oscillator", "Oscillator", 8_000_000, 200, 20, meanOfS()},
		{"sine", "Sine noise", 4_000_000, 200, 2, meanOfS()},
	}
}

func workloads() []workload {
	study := meanOfS()
	study["mse"], study["lambda"] = stateError(), source{table: "conformal", mean: "mean"}
	return append(yardsticks(),
		workload{"convergence", "Convergence study", 250_000, 16 + 32 + 64 + 128 + 512, 1, study},
		workload{"kepler", "Planar Kepler", 1_000_000, 200, 2, meanOfS()},
		workload{"chain", "Chain of 20", 500_000, 200, 10, meanOfS()},
		workload{"exit", "Exit times", 150_000, wellSteps, 2000, map[string]source{"time": {table: "exits", mean: "mean_time", stdError: "std_error"}}},
		workload{"neuron", "Firing neuron", 300_000, 2000, 20, map[string]source{"spikes": {"moments", "spikes", "mean", "std_error"}}},
		workload{"langevin", "Langevin density", 200_000, 2000, 100, map[string]source{"q": {"averages", "q", "mean", "std_error"}}},
	)
}
