package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fracsweep/fracsweep/internal/fault"
)

const studyGroup, clusterGroup = "Studies:", "Clusters:"

func inGroup(group string, members ...*cobra.Command) []*cobra.Command {
	for _, cmd := range members {
		cmd.GroupID = group
	}
	return members
}

func init() { cobra.EnableCommandSorting = false }

// arrangeHelp groups the commands, and replaces cobra's help command, which answers a misspelt topic with status 0.
func arrangeHelp(root *cobra.Command) {
	root.AddGroup(&cobra.Group{ID: studyGroup, Title: studyGroup}, &cobra.Group{ID: clusterGroup, Title: clusterGroup})
	var names []string
	for _, cmd := range root.Commands() {
		names = append(names, cmd.Name())
	}
	root.SetHelpCommand(&cobra.Command{
		Use: "help [COMMAND]", Short: "Show a command's flags and examples", Args: takes(0, 1), ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			topic, _, err := root.Find(args)
			if err != nil {
				return badUsage("there is no command %q%s", args[0], fault.Suggest(args[0], names))
			}
			topic.InitDefaultHelpFlag()
			return topic.Help()
		},
	})
}

// setApart lists the flags that add declares under a heading of their own, so
// that they do not bury the few that every user needs.
func setApart(cmd *cobra.Command, heading string, add func(*cobra.Command), except ...string) {
	common := append(flagNames(cmd), except...)
	add(cmd)
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		own, apart := pflag.NewFlagSet("", pflag.ContinueOnError), pflag.NewFlagSet("", pflag.ContinueOnError)
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if slices.Contains(common, f.Name) || f.Name == "help" {
				own.AddFlag(f)
			} else {
				apart.AddFlag(f)
			}
		})
		width := columns(cmd.OutOrStdout())
		_, err := fmt.Fprintf(cmd.OutOrStderr(), "Usage:\n  %s\n\nExamples:\n%s\n\nFlags:\n%s\n%s\n%s\nGlobal Flags:\n%s", cmd.UseLine(), cmd.Example,
			own.FlagUsagesWrapped(width), heading, apart.FlagUsagesWrapped(width), cmd.InheritedFlags().FlagUsagesWrapped(width))
		return err
	})
}

// valueForms says what each type of flag takes, in place of the words of Go's parsers.
var valueForms = map[string]string{
	"int": "a whole number", "float64": "a number", "bool": "true or false", "duration": "a time with its unit, such as 30s or 5m",
}

func explainFlag(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok && valueForms[invalid.GetFlag().Value.Type()] != "" {
		return fmt.Errorf("--%s takes %s, not %q", invalid.GetFlag().Name, valueForms[invalid.GetFlag().Value.Type()], invalid.GetValue())
	}
	if typed, ok := strings.CutPrefix(err.Error(), "unknown flag: --"); ok {
		return fmt.Errorf("%w%s", err, strings.Replace(fault.Suggest(typed, flagNames(cmd)), `"`, `"--`, 1))
	}
	return err
}

func isStudyName(word string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, filepath.Ext(word))
}

// takes accepts from least to most arguments, and else shows the command's form.
func takes(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing: the form is %q", cmd.UseLine())
		case len(args) > most && slices.Contains([]string{"true", "false"}, args[most]):
			return fmt.Errorf("unexpected argument %q: a switch takes its value after an equals sign, as in --report=false", args[most])
		case len(args) > most:
			return fmt.Errorf("unexpected argument %q: the form is %q", args[most], cmd.UseLine())
		}
		return nil
	}
}
