package draft

// Choices are what a reader needs to know of the user's wishes.
type Choices struct {
	// Set binds parameters. A name that the model lacks is an error.
	Set map[string]float64

	// Net chooses among several nets in one file.
	Net string

	// IDs names nodes by id even where their labels would do.
	IDs bool

	// Exponential says what the parameter of an exponential time is, in a file that
	// leaves this open: Mean, Rate, or empty for no choice.
	Exponential string

	// Companion returns the decoded text of the file beside the model that has the
	// same stem and the given extension, such as ".def". It is nil for a stream.
	Companion func(extension string) (string, error)
}

// The values of Choices.Exponential.
const (
	Mean = "mean"
	Rate = "rate"
)
