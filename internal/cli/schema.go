package cli

import (
	"github.com/spf13/cobra"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/fault"
)

func newSchemaCommand() *cobra.Command {
	kinds := []string{"study", "model"}
	return &cobra.Command{
		Use:   "schema [study|model]",
		Short: "Print the JSON Schema of a study or a model file, for editors",
		Long: `Print the JSON Schema of a study file, or of a model file. An editor that uses
the YAML language server completes and checks a file whose first line names it:

  # yaml-language-server: $schema=study.schema.json`,
		Example:   "  fracsweep schema > study.schema.json\n  fracsweep schema model > model.schema.json",
		Args:      takes(0, 1),
		ValidArgs: kinds,
		RunE: func(cmd *cobra.Command, args []string) error {
			var schema []byte
			switch {
			case len(args) == 0 || args[0] == "study":
				schema = configs.StudySchema()
			case args[0] == "model":
				schema = configs.ModelSchema()
			default:
				return badUsage("there is a schema for study and one for model, but none for %q%s", args[0], fault.Suggest(args[0], kinds))
			}
			_, err := cmd.OutOrStdout().Write(schema)
			return err
		},
	}
}
