/* A Bison grammar, which dlparse reads as it is. Its lexer is calculator.tokens. */
%{
#include <stdio.h>
int yylex(void);
void yyerror(const char *message);
%}

%define api.value.type {double}
%token NUM "number"
%token POWER "**"
%left '+' '-'
%left '*' '/'
%precedence NEG
%right "**"

%%
session: %empty
       | session expr ';'        { printf("%g\n", $2); }
       | session error ';'       { yyerrok; }
       ;
expr: NUM
    | expr[a] '+' expr[b]        { $$ = $a + $b; }
    | expr[a] '-' expr[b]        { $$ = $a - $b; }
    | expr[a] '*' expr[b]        { $$ = $a * $b; }
    | expr[a] '/' expr[b]        { $$ = $a / $b; }
    | expr[a] "**" expr[b]       { $$ = __builtin_pow($a, $b); }
    | '-' expr %prec NEG         { $$ = -$2; }
    | '(' expr ')'               { $$ = $2; }
    ;
