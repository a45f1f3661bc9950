package main

import "github.com/spf13/cobra"

// addHelp gives the root, once it has its commands, what helps people to use them:
// the version, examples for the commands that cobra adds, and completions.
func addHelp(root *cobra.Command) {
	root.Version = version()
	root.SetVersionTemplate("coalesce {{.Version}}\n")
	root.Flags().Bool("version", false, "print the version") // cobra's own would take -v
	root.Example = `  coalesce check kanban:5,2
  coalesce sample phil:500 -n 10
  coalesce estimate examples/repair.spn --precision 1%`

	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Example = "  coalesce help estimate"
			command.Run, command.RunE = nil, showHelp
		case "completion":
			command.Short = "Write the script that completes commands, flags and names in a shell"
			command.Example = "  " + loadCompletions["bash"]
			command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() } // or an unknown shell would pass
			for _, shell := range command.Commands() {
				shell.Example = "  " + loadCompletions[shell.Name()]
			}
		}
	}
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	addCompletions(root)
}

var loadCompletions = map[string]string{
	"bash":       "source <(coalesce completion bash)",
	"zsh":        "source <(coalesce completion zsh)",
	"fish":       "coalesce completion fish | source",
	"powershell": "coalesce completion powershell | Out-String | Invoke-Expression",
}

// showHelp differs from cobra's in that an unknown command is an error.
func showHelp(help *cobra.Command, args []string) error {
	command, _, err := help.Root().Find(args)
	if err != nil {
		return usageError{err}
	}
	command.InitDefaultHelpFlag()
	return command.Help()
}
