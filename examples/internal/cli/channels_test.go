package cli

import (
	"cmp"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEachProgramGivesAdviceInItsOwnFlags(t *testing.T) {
	const rays = "-axes realizations,paths,antennas,users"
	cases := map[string]struct {
		file, flags string
		users       int
		says        string
		withoutFile string // what a program without -file says instead, if that differs
	}{
		"too many axes":    {file: "grid.npy", says: "say what each is with -axes, such as"},
		"doubtful axes":    {file: "realizations_first.mat", says: "if that is wrong, give -axes\n"},
		"too many users":   {file: "user_pool.mat", says: "see -axes, or take some with -users"},
		"paths alone":      {file: "rays.npz", flags: rays, says: "paths need -delays, which"},
		"delays too long":  {file: "rays.npz", flags: rays + " -delays tau", says: "at a -spacing of 30000 kHz; -delays must be in seconds"},
		"tones misordered": {file: "centred.npy", flags: "-axes realizations,tones,antennas,users", says: "give -centred"},
		"two candidates":   {file: "two_fields.mat", says: "name one with -variable: ch.G", withoutFile: "name one with FILE:NAME: ch.G"},
		"appended arrays":  {file: "appended.npy", says: "; -variable '{:}' takes them all", withoutFile: "; FILE:NAME '{:}' takes them all"},
		"users left out": {
			file: "user_pool.mat", users: 3,
			says: "; -users takes more, and -groups draws them at random\n", withoutFile: "; -users takes more\n",
		},
		"a silent user": {file: "silent_user.npy", says: "be wrong; -groups draws only from the others\n", withoutFile: "be wrong\n"},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			said := func(add func(*Flags) *Channels) string {
				flags := NewFlags("")
				channels := add(flags)
				require.NoError(t, flags.Parse(strings.Fields(c.flags), io.Discard))
				channels.Path = "../../../channel/chanfile/testdata/layouts/" + c.file
				channels.Tones = 16
				channels.Spacing = 30e3
				var text strings.Builder
				var err error
				if c.flags == "" {
					_, err = channels.ReadFlat(c.users, io.Discard, &text)
				} else {
					_, _, err = channels.ReadWideband(c.users, 0, io.Discard, &text)
				}
				if err != nil {
					text.WriteString(err.Error())
				}
				return text.String()
			}
			require.Contains(t, said((*Flags).AddChannels), c.says)
			require.Contains(t, said((*Flags).AddChannelLayout), cmp.Or(c.withoutFile, c.says))
		})
	}
}
