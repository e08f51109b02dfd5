#include <inttypes.h>
#include <stdio.h>

int64_t by_enumeration(const int64_t cells[8]);
int64_t by_table(const int64_t cells[8]);
int64_t with_rules(const int64_t cells[8]);
int64_t by_cuts(const int64_t cells[8]);

int main(void) {
    /* The best banks hold 100 + 8 + 4 + 1 = 113 and 114, each 1 off in doubled units. */
    const int64_t cells[8] = {1, 2, 4, 8, 16, 32, 64, 100};
    int64_t enumerated = by_enumeration(cells), tabled = by_table(cells);
    printf("without an allocator: %" PRId64 " by enumeration, %" PRId64 " by table\n", enumerated, tabled);
    /* Under the rules 32 leaves, so one bank holds 2 + 8 + 64 + 100 = 174 and the other 53. */
    int keeps_rules = with_rules(cells) == 2 * (174 - 53);
    return !(enumerated == tabled && tabled == 2 && keeps_rules && by_cuts(cells) == 127);
}
