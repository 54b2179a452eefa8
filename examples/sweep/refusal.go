package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/internal/check"
)

// flagOf maps each field of a study that the library's errors name or blame to the flag that sets it.
var flagOf = map[string]string{
	"ADCBits":        "-bits",
	"Ageing":         "-ageing",
	"Blocks":         "-blocks",
	"Channels":       "-channels",
	"CodeRate":       "-code-rate",
	"Design":         "-comparators",
	"Detector":       "-detectors",
	"Estimator":      "-estimators",
	"Exponent":       "-exponent",
	"FlipRate":       "-flips",
	"InterfererGain": "-interferer-gain",
	"Interferers":    "-interferers",
	"Inverted":       "-inverted",
	"Knowledge":      "-knowledge",
	"Lambda":         "-lambda",
	"Metric":         "-metric",
	"MinDistance":    "-min-distance",
	"Noise":          "-input-noise",
	"Normalize":      "-normalize",
	"Offset":         "-offset",
	"Passes":         "-passes",
	"PhaseNoise":     "-phase-noise",
	"Plain":          "-plain",
	"Radius":         "-radius",
	"Receivers":      "-receivers",
	"Slots":          "-slots",
	"Stop.Errors":    "-errors",
	"Stop.Floor":     "-target",
	"Stop.Width":     "-width",
	"Stuck":          "-stuck",
	"Tones":          "-tones",
	"TurboPasses":    "-turbo",
	"Unaware":        "-unaware",
	"UserPowers":     "-user-powers",
	"Vectors":        "-vectors",
}

var (
	// fieldName matches a word that may be the name of a field.
	fieldName = regexp.MustCompile(`\b(Stop\.)?[A-Z][A-Za-z]+\b`)
	// goAdvice matches advice that is of use only to a Go program.
	goAdvice = regexp.MustCompile(`, and so has any sim\.\w+`)
	// plainWords replaces the names of Go arguments that no single flag sets.
	plainWords = strings.NewReplacer(
		"the Board: ", "",
		"the Drift: ", "",
		"the study's Board", "the study's hardware",
		"the Prior: ", "the estimators' prior: ",
		"the Rician factor K", "-rician-k",
		": k is", ": a message's length in bits is",
		"the rate k/n", "the rate",
		"the Grid has Comparators, and no receiver has a Random, Greedy or SequentialSINR design", "a list of -comparators needs random, sinr or greedy among the -receivers",
		"the Grid has", "a list has",
		"in the Grid", "that the lists make",
	)
)

// refusal is an error of the library, in the words of the command line.
type refusal struct {
	text  string
	cause error
}

func (r refusal) Error() string { return r.text }
func (r refusal) Unwrap() error { return r.cause }

// inFlags rewords the refusal of a study so that it names flags, and not Go fields. It
// leaves any other error as it is, since that may hold the name of a file.
func inFlags(err error) error {
	blamed := check.Blamed(err)
	if blamed == nil {
		return err
	}
	text := goAdvice.ReplaceAllString(err.Error(), "")
	text = plainWords.Replace(text)
	text = fieldName.ReplaceAllStringFunc(text, func(word string) string {
		if flag, found := flagOf[word]; found {
			return flag
		}
		return word
	})
	if flags := flagsMissingFrom(text, blamed); flags != nil {
		text += "; see " + strings.Join(flags, " and ")
	}
	return refusal{text: text, cause: err}
}

// flagsMissingFrom returns the flags that set the blamed fields, without those that the text already names.
func flagsMissingFrom(text string, blamed []string) (flags []string) {
	for _, field := range blamed {
		flag, found := flagOf[field]
		if found && !strings.Contains(text, flag) && !slices.Contains(flags, flag) {
			flags = append(flags, flag)
		}
	}
	return flags
}
