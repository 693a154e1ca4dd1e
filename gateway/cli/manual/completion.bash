# shellcheck shell=bash
# make-manual defines _katachi_commands and _katachi_describe, which sets `actions` and `flags`. A flag that
# takes a value is listed as NAME=VALUE. Where nothing is offered, bash offers the names of files.

_katachi_offer() {
    mapfile -t COMPREPLY < <(compgen -W "${*:2}" -- "$1")
}

_katachi_value() {
    case $2 in
    FILE* | PATH) return ;;
    FOLDER) compopt -o dirnames ;;
    UNIT) _katachi_offer "$1" mm cm m um in ft ;;
    STATE) _katachi_offer "$1" queued running succeeded failed cancelled ;;
    esac
    compopt +o default
} 2>/dev/null

_katachi() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} actions=() flags=() flag
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $COMP_CWORD == 2 && $before == help ]]; then
        # shellcheck disable=SC2154
        _katachi_offer "$word" "${_katachi_commands[@]}" help --help --version
        return
    fi
    # Bash splits --flag=value into three words.
    if [[ $word == = ]]; then
        word=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    _katachi_describe "${COMP_WORDS[1]}"
    for flag in "${flags[@]}"; do
        if [[ $flag == "$before="* ]]; then
            _katachi_value "$word" "${flag#*=}"
            return
        fi
    done
    if [[ $word == -* ]]; then
        _katachi_offer "$word" "${flags[@]%%=*}" --help
    elif ((COMP_CWORD == 2)); then
        _katachi_offer "$word" "${actions[@]}"
    fi
}

complete -o default -F _katachi katachi
