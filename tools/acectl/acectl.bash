# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# bash completion for acectl(8).

# The names of ace_uart's ports, or with "others" those of the other drivers' ports.
_acectl_ports() {
	local directory owner
	for directory in /sys/class/tty/ttyS*; do
		owner=others
		[[ -e $directory/chip_class ]] && owner=ours
		[[ -d $directory && $owner == "${1:-ours}" ]] && echo "${directory##*/}"
	done
}

_acectl() {
	local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
	local command=${COMP_WORDS[1]} words pnp_commands="list dump decode build"
	local commands="scan add remove set save apply check release list status clear test trace
		doctor pnp"

	[[ $command == pnp && $COMP_CWORD -gt 2 ]] && command="pnp ${COMP_WORDS[2]}"
	[[ $COMP_CWORD == 1 ]] && command=
	case $command in
	"") words="$commands help --version" ;;
	help)
		[[ $COMP_CWORD == 2 ]] && words=$commands
		[[ $previous == pnp ]] && words=$pnp_commands
		;;
	scan) words="--exclude --status --yes --add --json" ;;
	add) words="tl16c450 tg16c550m tl16c550c tl16c2550 tl16c554a tl16pnp550a pnp accent
		ast-fourport boca-1004 boca-1008 boca-2016 emerald-mm-8 emerald-mm-8p hostess-4
		hostess-8 ioat66 moxa-c102 moxa-c104 moxa-c168 moxa-ci104j moxa-ci132 moxa-ci134
		pcm-com8 tcom-4 tcom-8 --json" ;;
	remove | clear) words=$(_acectl_ports) ;;
	set) words=$(_acectl_ports) ;;
	save) words="--take-over -o --dry-run --json" ;;
	apply) words="--boot" ;;
	check) words="--syntax --json" ;;
	release) words=$(_acectl_ports others) ;;
	list | "pnp list" | "pnp decode") words="--json" ;;
	status) words="$(_acectl_ports) --watch --json" ;;
	test) words="$(_acectl_ports) --plug --cable --json" ;;
	trace) words="$(_acectl_ports) -w --json" ;;
	doctor) words="$(_acectl_ports) --json" ;;
	pnp) words=$pnp_commands ;;
	"pnp dump") words="$(_acectl_ports) -o" ;;
	"pnp build") words="--id --option --serial --name --prescaler --logical --compatible -o" ;;
	esac
	[[ $command =~ ^(apply|check)$ && $current != -* && -n $current ]] && words=
	[[ $command == "pnp decode" && $current != -* ]] && words=
	[[ $current == -* ]] && words+=" --help"
	case $previous in
	--cable) words=$(_acectl_ports) ;;
	--take-over) words=$(_acectl_ports others) ;;
	--prescaler) words="12 6 3 1" ;;
	-o | -w) words= ;;
	esac
	# With no match, bash completes the name of a file, such as a port's link.
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _acectl acectl
