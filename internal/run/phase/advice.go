package phase

const (
	smaller     = "a smaller model"
	noMarkings  = "`coalesce bounds`, which needs no markings, or " + smaller
	fewerTokens = "fewer tokens or servers, or `coalesce bounds`"
	findModes   = "`coalesce modes`, which tells whether separate regions keep the markings from coupling"
	otherEngine = "--engine auto without --verify, or " + smaller
)

// advice has what to try when a phase is short of time, and when it is short of memory.
var advice = map[Phase]struct{ time, memory string }{
	Reading:      {"smaller parameters or colour sets; if the model comes through a pipe, see that the pipe is closed", "smaller parameters or colour sets"},
	Semiflows:    {smaller, smaller},
	Ordering:     {noMarkings, noMarkings},
	Saturation:   {"fewer tokens, a lower --max-tokens if a place may be unbounded, or `coalesce bounds`, which needs no markings", noMarkings},
	SteadyState:  {noMarkings, noMarkings},
	Structure:    {"sample, estimate or solve, which check the steady state without this survey", smaller},
	ProductForm:  {"fewer tokens, or --engine mdd if the command is sample or estimate", "fewer tokens, or `coalesce bounds`"},
	Rules:        {fewerTokens, fewerTokens},
	Engine:       {otherEngine, otherEngine},
	Sampling:     {"a lower -n or more --workers; if no sample ends, " + findModes, "fewer --workers, since each has diagrams of its own"},
	Pilots:       {findModes, "fewer --workers, since each has diagrams of its own"},
	Replications: {"a lower -n, a looser --precision, or more --workers", "fewer --workers, or fewer --distribution places"},
	Modes:        {"more --workers, or fewer tokens", "fewer --workers, or fewer tokens"},
	Tracing:      {"the same without --trace", "the same without --trace"},
	Solving:      {"`coalesce estimate`, which lists no markings", "`coalesce estimate`, which lists no markings"},
	Bounding:     {"--only with the quantities that matter", "--only with the quantities that matter, or " + smaller},
	Benchmark:    {"fewer rows, a lower -n, or --alone", "smaller rows, or --alone"},
	Merging:      {"again with more time, since it reads each part twice", "a higher --memory"},
	Writing:      {"-o FILE, if the output goes to a slow reader", smaller},
}

// ForTime completes "try ...", for a phase that took too long.
func (p Phase) ForTime() string { return advice[p].time }

// ForMemory completes "try ...", for a phase that took too much memory.
func (p Phase) ForMemory() string { return advice[p].memory }
