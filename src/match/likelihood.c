/* Three things bear on a likelihood besides the pair's score: the entry's other candidates; the share of
 * entries that have a partner at all; and, as far as partners are seldom shared, the other entries that want
 * the same one. They depend on each other, so they are settled in turns, by belief propagation. */
#include "match/likelihood.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

enum { TURNS = 24 };

#define USUAL_SHARE 0.7 /* of entries that have a partner; the weights were fitted at this */
#define BELIEF_IN_SHARE 20.0
#define SURE 0.8F
#define TAKEN 1e12 /* the claim of an entry that is linked */

typedef struct {
    Matcher *matcher;
    uint32_t left_count, right_count;
    double *claims; /* by suggestion: its odds if no other entry wanted the same partner */
    double *wanted; /* by right entry: the sum of the claims on it */
    double shift;   /* by which all odds are multiplied */
    double sharing; /* how readily a partner that one entry has is also another's: 1 if that makes no
                       difference */
} Settling;

static Suggestion *suggestions_of(const Matcher *matcher, uint32_t left) {
    return matcher->suggestions + left * matcher->kept;
}

static void sum_claims(Settling *settling) {
    const Matcher *matcher = settling->matcher;
    memset(settling->wanted, 0, settling->right_count * sizeof *settling->wanted);
    for (size_t i = 0; i < matcher->links.length / sizeof(Pair); i++)
        settling->wanted[((const Pair *)(void *)matcher->links.data)[i].right] = TAKEN;
    for (uint32_t left = 0; left < settling->left_count; left++)
        for (size_t i = 0; i < matcher->counts[left]; i++)
            settling->wanted[suggestions_of(matcher, left)[i].right] +=
                settling->claims[left * matcher->kept + i];
}

/* Returns the likelihood that it has a partner. */
static double settle_entry(Settling *settling, uint32_t left) {
    const Matcher *matcher = settling->matcher;
    Suggestion *suggestions = suggestions_of(matcher, left);
    double *claims = settling->claims + left * matcher->kept, own[UINT8_MAX], odds[UINT8_MAX];
    double total = 1 + matcher->rest[left] * settling->shift;
    for (size_t i = 0; i < matcher->counts[left]; i++) {
        double others = fmax(settling->wanted[suggestions[i].right] - claims[i], 0);
        own[i] = expf(fminf(suggestions[i].score, 20)) * settling->shift;
        total += odds[i] = own[i] * (1 + settling->sharing * others) / (1 + others);
    }
    for (size_t i = 0; i < matcher->counts[left]; i++) {
        double claim = own[i] / fmax(total - odds[i], 1);
        settling->wanted[suggestions[i].right] += claim - claims[i];
        claims[i] = claim;
        suggestions[i].likelihood = (float)(odds[i] / total);
    }
    return 1 - 1 / total;
}

/* Also moves the shift towards the share of entries that seem to have a partner. */
static void take_turn(Settling *settling) {
    double entries = BELIEF_IN_SHARE, partnered = BELIEF_IN_SHARE * USUAL_SHARE;
    sum_claims(settling);
    for (uint32_t left = 0; left < settling->left_count; left++) {
        if (pairs_of(&settling->matcher->links, left, &(size_t){0}))
            continue;
        partnered += settle_entry(settling, left);
        entries++;
    }
    settling->shift =
        fmax(0.03, fmin(partnered / (entries - partnered) / (USUAL_SHARE / (1 - USUAL_SHARE)), 2.5));
}

/* How many pairs of sure entries share a partner, against how many would by chance. */
static double measure_sharing(const Settling *settling) {
    const Matcher *matcher = settling->matcher;
    uint32_t *suitors = memory_zeroed((settling->right_count + 1) * sizeof *suitors);
    double sure = 0, shared = 0;
    for (uint32_t left = 0; left < settling->left_count; left++) {
        const Pair *link = pairs_of(&matcher->links, left, &(size_t){0});
        if (link || (matcher->counts[left] && suggestions_of(matcher, left)->likelihood >= SURE)) {
            shared += suitors[link ? link->right : suggestions_of(matcher, left)->right]++;
            sure++;
        }
    }
    free(suitors);
    return fmin((shared + 3) / (sure * (sure - 1) / 2 / settling->right_count + 3), 1);
}

static int compare_suggestions(const void *a, const void *b) {
    const Suggestion *one = a, *other = b;
    return one->likelihood != other->likelihood
               ? (one->likelihood < other->likelihood) - (one->likelihood > other->likelihood)
               : (one->right > other->right) - (one->right < other->right);
}

typedef struct {
    Suggestion suggestion;
    uint32_t left;
} Claim;

static int compare_claims(const void *a, const void *b) {
    int order = compare_suggestions(a, b);
    return order ? order
                 : (((const Claim *)a)->left > ((const Claim *)b)->left) -
                       (((const Claim *)a)->left < ((const Claim *)b)->left);
}

/* By right entry: the left one that gets it, the likeliest pairs choosing first; or NO_ENTRY. */
static uint32_t *assign_partners(const Settling *settling) {
    const Matcher *matcher = settling->matcher;
    Buffer claims = {0};
    for (uint32_t left = 0; left < settling->left_count; left++)
        for (size_t i = 0; i < matcher->counts[left]; i++)
            buffer_append(&claims, &(Claim){suggestions_of(matcher, left)[i], left}, sizeof(Claim));
    Claim *all = (Claim *)(void *)claims.data;
    size_t count = claims.length / sizeof *all;
    if (count > 0)
        qsort(all, count, sizeof *all, compare_claims);
    uint32_t *owners = memset(memory_zeroed((settling->right_count + 1) * sizeof *owners), 0xFF,
                              settling->right_count * sizeof *owners);
    bool *is_served = memory_zeroed(settling->left_count + 1);
    for (size_t i = 0; i < matcher->links.length / sizeof(Pair); i++)
        owners[((const Pair *)(void *)matcher->links.data)[i].right] =
            ((const Pair *)(void *)matcher->links.data)[i].left;
    for (const Claim *claim = all; claim < all + count; claim++) {
        if (owners[claim->suggestion.right] == NO_ENTRY && !is_served[claim->left]) {
            owners[claim->suggestion.right] = claim->left;
            is_served[claim->left] = true;
        }
    }
    free(is_served);
    buffer_free(&claims);
    return owners;
}

static void drop_what_others_get(const Settling *settling) {
    uint32_t *owners = assign_partners(settling);
    for (uint32_t left = 0; left < settling->left_count; left++) {
        Suggestion *suggestions = suggestions_of(settling->matcher, left);
        uint8_t kept = 0;
        for (size_t i = 0; i < settling->matcher->counts[left]; i++)
            if (owners[suggestions[i].right] == left ||
                (kept > 0 && owners[suggestions[i].right] == NO_ENTRY))
                suggestions[kept++] = suggestions[i];
        settling->matcher->counts[left] = kept;
    }
    free(owners);
}

void likelihoods_settle(Matcher *matcher, bool one_to_one) {
    Settling settling = {matcher, matcher->lists.sides[SIDE_LEFT].count,
                         matcher->lists.sides[SIDE_RIGHT].count, .shift = 1, .sharing = 1};
    settling.claims = memory_zeroed((settling.left_count * matcher->kept + 1) * sizeof(double));
    settling.wanted = memory_zeroed((settling.right_count + 1) * sizeof(double));
    for (int turn = 0; turn < TURNS; turn++) {
        take_turn(&settling);
        if (turn % 4 == 0 && turn <= TURNS / 2)
            settling.sharing = one_to_one ? 0 : measure_sharing(&settling);
    }
    for (uint32_t left = 0; left < settling.left_count; left++)
        qsort(suggestions_of(matcher, left), matcher->counts[left], sizeof(Suggestion), compare_suggestions);
    if (one_to_one)
        drop_what_others_get(&settling);
    free(settling.claims);
    free(settling.wanted);
}
