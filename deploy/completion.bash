# shellcheck shell=bash
# Completion for cirbus. It reads the program's own help, so it knows whatever that version does.

_cirbus() {
    local program=${COMP_WORDS[0]} current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local names subcommand=("${COMP_WORDS[1]}") second_words help choices=''
    names=$("$program" --help | sed -En 's/^  ([a-z]+( [a-z]+)?)  +[a-z].*/\1/p')
    second_words=$(awk -v first="${COMP_WORDS[1]}" '$1 == first && NF == 2 { print $2 }' <<<"$names")
    [[ -z $second_words ]] || subcommand+=("${COMP_WORDS[2]:-}")

    if ((COMP_CWORD == 1)); then
        choices="$(cut -d ' ' -f 1 <<<"$names" | uniq) --help --version"
    elif ((COMP_CWORD == 2)) && [[ -n $second_words ]]; then
        choices=$second_words
    else
        help=$("$program" "${subcommand[@]}" --help 2>/dev/null)
        if [[ $current == -* ]]; then
            choices="$(grep -Eo '^  --[a-z-]+' <<<"$help") --help"
        elif [[ $previous == --* ]]; then
            choices=$(awk -v flag="$previous" '$1 == flag && $2 ~ /^[a-z]+(\|[a-z]+)+$/ { print $2 }' <<<"$help")
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "${choices//|/ }" -- "$current")
}

complete -o default -F _cirbus cirbus
