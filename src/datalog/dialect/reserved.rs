//! The predicates that a Prolog program must leave alone.

/// By arity: ISO's built-ins, which SWI-Prolog will not redefine, its hooks, and those that our
/// output calls.
const PREDICATES: [&str; 6] = [
    "at_end_of_stream fail false flush_output halt nl repeat true",
    "abolish acyclic_term asserta assertz at_end_of_stream atom atomic callable close compound
     current_input current_output current_predicate encoding float flush_output get_byte get_char
     get_code ground halt integer library_directory message_queue_destroy mutex_destroy mutex_lock
     mutex_trylock mutex_unlock nl nonvar not number once peek_byte peek_char peek_code portray
     put_byte put_char put_code read retract retractall set_input set_output thread_detach
     thread_get_message thread_peek_message thread_self throw var write write_canonical writeq",
    "atom_chars atom_codes atom_length char_code char_conversion clause close copy_term
     current_char_conversion current_prolog_flag expand_answer file_search_path forall format
     get_byte get_char get_code goal_expansion keysort length message_queue_create
     message_queue_property mutex_create mutex_property number_chars number_codes peek_byte
     peek_char peek_code phrase predicate_property prolog_file_type prolog_load_file put_byte
     put_char put_code read read_term resource set_prolog_flag set_stream_position sort
     stream_property subsumes_term term_expansion term_variables thread_get_message
     thread_peek_message thread_property thread_send_message thread_signal unify_with_occurs_check
     with_mutex write write_canonical write_term writeq",
    "arg atom_concat bagof catch compare current_op exception findall functor message_hook
     numbervars op open phrase read_term resource setof thread_create thread_get_message
     thread_message_hook write_term",
    "expand_query goal_expansion open term_expansion",
    "sub_atom",
];

/// At any arity: the operators, which could not stand bare in a directive, and two special names.
const NAMES: &str = "as call discontiguous div divmod dynamic end_of_file initialization is
    meta_predicate mod module_transparent multifile public rdiv rem table tdiv thread_initialization
    thread_local tnot volatile xor";

pub(super) fn is_reserved(name: &str, arity: usize) -> bool {
    let predicates = PREDICATES.get(arity).unwrap_or(&"");
    predicates.split_ascii_whitespace().chain(NAMES.split_ascii_whitespace()).any(|it| it == name)
}
