package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/build"
)

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, and the vector kernel in use",
		Long: `Print the version, and the vector kernel that the solver uses on this processor.
Set FRACSWEEP_KERNEL to avx512, avx2, neon or go to force one.`,
		Example:           "  fracsweep version\n  FRACSWEEP_KERNEL=go fracsweep version",
		Args:              takes(0, 0),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), versionText())
			return err
		},
	}
}

func versionText() string {
	info := build.Current()
	text := fmt.Sprintf("fracsweep %s\n", info.Version)
	if info.Commit != "" {
		text += fmt.Sprintf("commit %s\n", info.Commit)
	}
	return text + fmt.Sprintf("built with %s for %s\nkernel %s\n", info.Go, info.Platform, info.Kernel)
}
