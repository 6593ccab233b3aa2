/* The start of every generated Bison parser: a concrete tree in one arena, with a leaf for each
   token and a node for each reduction. A node is the words
   [production << 8 | children, start, end, child...], and is named by its offset. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define YYMAXDEPTH 10000000

extern FILE *yyin;
extern uint32_t token_start, token_end;
int scan(void);

static uint32_t *arena;
static size_t used, capacity, records;
static int builds_tree = 1;

static inline uint32_t *reserve(size_t words) {
  if (used + words > capacity) {
    capacity = capacity ? 2 * capacity : 1 << 16;
    if (!(arena = realloc(arena, 4 * capacity))) abort();
  }
  records++;
  used += words;
  return arena + used - words;
}

static inline __attribute__((always_inline))
uint32_t node(uint32_t production, int count, const uint32_t *children) {
  if (!builds_tree) return 0;
  uint32_t *words = reserve(3 + count);
  words[0] = production << 8 | count;
  words[1] = count ? arena[children[0] + 1] : token_start;
  words[2] = count ? arena[children[count - 1] + 2] : token_start;
  for (int i = 0; i < count; i++) words[3 + i] = children[i];
  return words - arena;
}

static inline uint32_t leaf(int token) {
  uint32_t *words = reserve(3);
  words[0] = (uint32_t)token << 8;
  words[1] = token_start;
  words[2] = token_end;
  return words - arena;
}

static int yylex(void);
int yyparse(void);

static void yyerror(const char *message) {
  fprintf(stderr, "%s at byte %u\n", message, token_start);
}

int main(int argc, char **argv) {
  if (argc != 3 || !(yyin = fopen(argv[2], "rb"))) {
    fprintf(stderr, "usage: %s recognise|tree FILE\n", argv[0]);
    return 2;
  }
  builds_tree = !strcmp(argv[1], "tree");
  if (yyparse()) return 1;
  if (builds_tree) printf("nodes_and_tokens=%zu\n", records);
  return 0;
}
