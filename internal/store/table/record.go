package table

// RecordFile is the name of the file that holds a Record.
const RecordFile = "run.json"

// Record describes a run. It holds all that may differ between two runs of one
// manifest, so that the tables hold none of it.
type Record struct {
	FormatVersion  int    `json:"format_version"`
	ProgramVersion string `json:"program_version"`
	Name           string `json:"name"`
	Complete       bool   `json:"complete"`
	// TableFormat is "parquet" or "arrow", and the tables' file extension.
	TableFormat string `json:"table_format"`
	Paths       int64  `json:"paths"`
	// PathsBefore counts the paths of the finished run that this one extends.
	PathsBefore int64 `json:"paths_before,omitempty"`
	// Finished is that run, for as long as its tables stand.
	Finished *Finished `json:"finished,omitempty"`
	Shards   int       `json:"shards"`
	// Backend, Workers and Host are those of the first shard.
	Backend string `json:"backend"`
	Workers int    `json:"workers"`
	Host    string `json:"host"`
	// Seconds is the time that all workers together spent on paths.
	Seconds float64    `json:"seconds"`
	Cells   []CellTime `json:"cells"`
	// Rows has the number of rows in each table of a complete run.
	Rows     map[string]int64 `json:"rows"`
	Warnings []string         `json:"warnings"`
	// Defaults has the choices made for keys that the manifest leaves out. The first release wrote none.
	Defaults map[string]string `json:"defaults,omitempty"`
	// ReplayedPath is set in the output of a replay, which has trajectories only.
	ReplayedPath *int64 `json:"replayed_path,omitempty"`
	Manifest     string `json:"manifest"`
}

// CellTime is what a cell cost: its own steps, and the noise it would draw if run alone.
type CellTime struct {
	Point    int     `json:"point"`
	Scheme   string  `json:"scheme"`
	StepSize float64 `json:"step_size"`
	Seconds  float64 `json:"seconds"`
}
