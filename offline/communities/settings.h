#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape the pages of communities. They were chosen by reading those of Last.fm,
// MovieLens and Cora.
struct PageSettings {
  // Labels and titles.

  static constexpr double kShareOfANewTitle = 0.55;
  // Of a theme's taggings.
  static constexpr double kTrueShareOfATheme = 0.1;
  static constexpr double kShareOfANewThemeTitle = 0.12;
  // Two tags title a theme only if this share of its items has both, so that there are some to
  // show.
  static constexpr double kItemsWithBothTags = 0.2;
  // A user carries the labels that are on this share of their likes.
  static constexpr float kLikesWithALabel = 0.15F;

  // Members.

  static constexpr size_t kExemplars = 20;  // Enough to show five after most filters.
  static constexpr size_t kItemsOfAUserCommunity = 100;

  // History.

  static constexpr uint32_t kDaysOfGrowth = 7;
  // A community of which fewer had a place before is made of newcomers, and was split from none.
  static constexpr double kLeastShareFromOthers = 0.25;
};

}  // namespace coterie
