package cli

import (
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// newCompletionCommand replaces cobra's own, which answers a misspelt shell with
// its help and status 0, so that the help ends up installed as the script.
func newCompletionCommand() *cobra.Command {
	scripts := map[string]func(*cobra.Command) error{
		"bash":       func(cmd *cobra.Command) error { return cmd.Root().GenBashCompletionV2(cmd.OutOrStdout(), true) },
		"zsh":        func(cmd *cobra.Command) error { return cmd.Root().GenZshCompletion(cmd.OutOrStdout()) },
		"fish":       func(cmd *cobra.Command) error { return cmd.Root().GenFishCompletion(cmd.OutOrStdout(), true) },
		"powershell": func(cmd *cobra.Command) error { return cmd.Root().GenPowerShellCompletionWithDesc(cmd.OutOrStdout()) },
	}
	shells := slices.Sorted(maps.Keys(scripts))
	return &cobra.Command{
		Use:   "completion " + strings.Join(shells, "|"),
		Short: "Print the script that makes a shell complete these commands",
		Long: `Print the script with which a shell completes commands, flags, examples, models
and the keys of --set. To keep it, put your shell's line in its start-up file.
Bash needs the package bash-completion, and zsh needs compinit to have run.`,
		Example: `  source <(fracsweep completion bash)    # ~/.bashrc
  source <(fracsweep completion zsh)     # ~/.zshrc
  fracsweep completion fish | source     # ~/.config/fish/config.fish
  fracsweep completion powershell | Out-String | Invoke-Expression    # $PROFILE`,
		Args:      takes(1, 1),
		ValidArgs: shells,
		RunE: func(cmd *cobra.Command, args []string) error {
			script, ok := scripts[args[0]]
			if !ok {
				return badUsage("there is no script for %q, only for %s%s", args[0], strings.Join(shells, ", "), fault.Suggest(args[0], shells))
			}
			return script(cmd)
		},
	}
}

// completeSet offers the keys of the study on the command line, a level at a time.
func completeSet(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var offers []cobra.Completion
	if len(args) > 0 {
		offers = keysAfter(resolvedStudy(args[0]), "", typed)
	}
	return offers, cobra.ShellCompDirectiveNoSpace | cobra.ShellCompDirectiveNoFileComp
}

// resolvedStudy returns nil for a study that does not load.
func resolvedStudy(path string) *yamlnode.Node {
	study, err := configs.Load(path)
	if err != nil {
		return nil
	}
	text, _ := study.Resolved() // Without the text there are no keys to offer.
	root, _ := yamlnode.Parse(path, []byte(text))
	return root
}

func keysAfter(block *yamlnode.Node, prefix, typed string) []cobra.Completion {
	var offers []cobra.Completion
	for _, key := range block.Keys() {
		value, offer := block.Get(key), prefix+key+"="
		if value.Is(yamlnode.Map) {
			if strings.HasPrefix(typed, prefix+key+".") {
				return keysAfter(value, prefix+key+".", typed)
			}
			// A parameter is more often replaced than reached into.
			if prefix != "parameters." {
				offer = prefix + key + "."
			}
		}
		if strings.HasPrefix(offer, typed) {
			offers = append(offers, offer)
		}
	}
	return offers
}
