// Package cli is the fracsweep command line. Each command has a file, and a
// line in commands. Results go to standard output, and all else to standard error.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/internal/build"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/simd"
)

// commands lists the commands in the order of the help. Every flag that one
// declares can also come from the environment or the settings file. A command's
// error exits with exitBadInput if it is a fault, and else with exitUnfinished.
func commands() []*cobra.Command {
	return slices.Concat(
		inGroup(studyGroup, newInitCommand(), newCheckCommand(), newRunCommand(), newReportCommand(), newCompareCommand(), newModelsCommand()),
		inGroup(clusterGroup, newWorkerCommand(), newBrokerCommand(), newStatusCommand(), newCancelCommand()),
		inGroup("", newSchemaCommand(), newCompletionCommand(), newVersionCommand()),
	)
}

const (
	exitFinished   = 0
	exitUnfinished = 1
	exitBadInput   = 2
)

// Main runs the process's command line and returns its exit status. The first
// interrupt cancels the command's context, and a second ends the process at once.
func Main() int {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // It is, under nohup.
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	defer stop()
	context.AfterFunc(ctx, stop)
	return execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	defer func() {
		// Go's own status for a panic is 2, which would blame the user's input.
		if cause := recover(); cause != nil {
			fmt.Fprintf(stderr, "fracsweep: this is a bug in fracsweep; please report it: %v\n%s", cause, debug.Stack())
			status = exitUnfinished
		}
	}()
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false
	for _, cmd := range root.Commands() {
		if run := cmd.RunE; run != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return run(cmd, args)
			}
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitFinished
	}
	if !started && cmd == root && len(args) > 0 && isStudyName(args[0]) {
		err = fmt.Errorf("a command comes first, as in: fracsweep run %s", args[0])
	}
	fmt.Fprintln(stderr, "fracsweep:", strings.TrimSpace(err.Error()))
	switch {
	case fault.Is(err):
		return exitBadInput
	case !started:
		fmt.Fprintf(stderr, "See \"%s --help\".\n", cmd.CommandPath())
		return exitBadInput
	}
	return exitUnfinished
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "fracsweep",
		Short: "Sweep and fit fractional-order epidemic models",
		Long: `fracsweep simulates, sweeps and fits fractional-order (Caputo) epidemic models.
Describe a study in one YAML file and run it, on a laptop or on a cluster.`,
		Example: `  fracsweep init varicella my-study    # write out an example, with its data
  fracsweep run my-study/study.yaml    # fit it and print the ranked models`,
		Version:       build.Current().Version,
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := simd.Check(); err != nil {
				return badUsage("%v", err)
			}
			return applySettings(cmd)
		},
	}
	root.SetVersionTemplate(versionText())
	root.SetFlagErrorFunc(explainFlag)
	root.PersistentFlags().String(settingsFlag, "", "YAML `FILE` of default flag values (default: fracsweep/settings.yaml in your settings folder)")
	addLogFlags(root)
	root.AddCommand(commands()...)
	arrangeHelp(root)
	return root
}

// badUsage returns a fault that belongs to no file.
func badUsage(format string, args ...any) error {
	return fault.At(fault.Place{}, format, args...)
}
