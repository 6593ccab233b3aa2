# Any plain grammar on Marpa, through the thin interface, which is the nearest to its C library.
# usage: marpa.pl recognise|tree GRAMMAR json|words FILE
# "tree" builds the parse forest. The grammar has one production a line, as words.
use strict;
use warnings;
use Marpa::R2;
use POSIX ();

my ($mode, $grammar_path, $lexer, $input_path) = @ARGV;
$| = 1;

sub slurp {
    open my $file, '<:raw', $_[0] or die "$_[0]: $!";
    local $/;
    return <$file>;
}

my $grammar = Marpa::R2::Thin::G->new({ if => 1 });
$grammar->force_valued();
my (%symbols, $start);
for my $line (split /\n/, slurp($grammar_path)) {
    my ($left, @right) = map { $symbols{$_} //= $grammar->symbol_new() } split ' ', $line;
    $grammar->rule_new($left, \@right);
    $start //= $left;
}
$grammar->start_symbol_set($start);
$grammar->precompute();

my $recognizer = Marpa::R2::Thin::R->new($grammar);
$recognizer->earley_item_warning_threshold_set(1 << 30);
$recognizer->ruby_slippers_set(1);
$recognizer->start_input();

my $text = slurp($input_path);
if ($lexer eq 'json') {
    my ($string, $number) = @symbols{qw(STRING NUMBER)};
    while ($text =~ m{\G [ \t\r\n]*+ (?:
        ([][{}:,] | true | false | null)
        | ("(?: [^"\\\x00-\x1f]++ | \\["\\/bfnrt] | \\u[0-9a-fA-F]{4} )*+")
        | -?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)? )}gcx) {
        $recognizer->alternative(defined $1 ? $symbols{$1} : defined $2 ? $string : $number, 1, 1) and exit 1;
        $recognizer->earleme_complete();
    }
    $text =~ /\G[ \t\r\n]*\z/ or exit 1;
} else {
    for my $word (split ' ', $text) {
        $recognizer->alternative($symbols{$word} // exit(1), 1, 1) and exit 1;
        $recognizer->earleme_complete();
    }
}

my $end = $recognizer->latest_earley_set();
my $forest;
if ($mode eq 'tree') {
    $grammar->throw_set(0);
    $forest = Marpa::R2::Thin::B->new($recognizer, $end) or exit 1;
} else {
    is_complete() or exit 1;
}
print "tokens=$end\n";
POSIX::_exit(0);    # Without freeing anything, as the other peers do.

sub is_complete {
    $recognizer->progress_report_start($end);
    while (my ($rule, $dot, $origin) = $recognizer->progress_item()) {
        return 1 if $dot < 0 && $origin == 0 && $grammar->rule_lhs($rule) == $start;
    }
    return 0;
}
