#include "offline/ingest/schema.h"

#include "common/base/ids.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

Role MakeRole(std::string_view name, Role::Type type,
              std::initializer_list<std::string_view> alias_lists, std::string_view hints = "") {
  Role role{.name = name, .type = type};
  for (const std::string_view list : alias_lists) {
    for (const std::string_view alias : Split(list, ' ')) role.aliases.push_back(alias);
  }
  if (!hints.empty()) role.hints = Split(hints, ' ');
  return role;
}

// Names of columns, as HeaderKey spells them.
constexpr std::string_view kUser =
    "userid user uid memberid member customerid customer authorid author username handle";
constexpr std::string_view kItem =
    "itemid item artistid movieid productid trackid songid paperid bookid bookmarkid resourceid "
    "artist movie product track song paper book resource";
constexpr std::string_view kTag = "tagid tag tagvalue tagname keyword hashtag";
constexpr std::string_view kClass = "class classid genre category topic";
constexpr std::string_view kName = "name title label displayname";

constexpr std::string_view kUserHints =
    "reviewerid reviewer personid person accountid visitorid listenerid readerid playlistid";
constexpr std::string_view kItemHints =
    "asin parentasin isbn sku businessid articleid videoid gameid appid albumid filmid animeid "
    "recipeid venueid placeid locationid postid items itemids";

Role TimeRole() {
  return MakeRole("time", Role::kText,
                  {"timestamp time ts datetime eventtime eventtimestamp occurredat derivedtstamp",
                   "collectortstamp createdat unixreviewtime date updatedat originaltimestamp "
                   "receivedat propertiestime"});
}

// With the names that Segment, Snowplow, Amazon Personalize and RetailRocket have for them.
Schema EventsSchema() {
  return {
      .flag = "events",
      .help = "user, item, type, [time], [id]",
      .roles = {MakeRole("user", Role::kId, {kUser, "visitorid anonymousid domainuserid"},
                         kUserHints),
                MakeRole("item", Role::kId,
                         {kItem, "propertiesitemid propertiesproductid propertiesproductsproductid",
                          "productsproductid sku propertiessku propertiesproductssku productssku "
                          "products tisku selabel"},
                         kItemHints),
                MakeRole("type", Role::kId,
                         {"eventtype seaction event eventname action behavior type"})},
      .extras = {TimeRole(), MakeRole("id", Role::kText,
                                      {"insertid propertiesinsertid eventid messageid id"})}};
}

std::vector<Schema> MakeSchemas() {
  const Role source =
      MakeRole("source", Role::kId,
               {"source sourceid src from fromid fromnodeid follower followerid citing",
                "user1 item1 node1 id1 startid", kUser, kItem},
               "sender");
  const Role target =
      MakeRole("target", Role::kId,
               {"target targetid dst dest destination to toid tonodeid followee followeeid",
                "followed followedid following follows friend friendid contact contactid cited",
                "user2 item2 node2 id2 endid"},
               "receiver recipient friends followees neighbors neighbours references targets");
  const Role weight = MakeRole("weight", Role::kWeight,
                               {"weight rating count playcount plays score strength similarity"});
  const Role text = MakeRole("text", Role::kText, {"text description abstract bio summary"});
  const Role user = MakeRole("user", Role::kId, {kUser, "source startid"}, kUserHints);
  const Role item = MakeRole("item", Role::kId, {kItem, "target endid"}, kItemHints);

  return {
      {"users",
       "id, name, [text]",
       {MakeRole("id", Role::kId, {"id", kUser}, kUserHints),
        MakeRole("name", Role::kText, {kName, "username handle"}), text}},
      {"items",
       "id, name, [text], [classes, split by |]",
       {MakeRole("id", Role::kId, {"id", kItem}, kItemHints),
        MakeRole("name", Role::kText,
                 {kName, "itemname artistname artist",
                  "booktitle movietitle moviename productname producttitle trackname songname "
                  "songtitle"}),
        text, MakeRole("classes", Role::kText, {"classes genres categories topics", kClass})}},
      {"tags",
       "id, name, [text]",
       {MakeRole("id", Role::kId, {"id", kTag}),
        MakeRole("name", Role::kText, {kName, "tagvalue tagname tag value"}), text}},
      {"links", "user, user they follow or cite, [weight]", {source, target, weight}, true},
      {"item-links", "item, item, [weight]", {source, target, weight}, true},
      {"interests",
       "user, item, [weight], [time]",
       {user, item, weight},
       false,
       {TimeRole(), MakeRole("feedback", Role::kText, {"feedback"})}},
      EventsSchema(),
      {"taggings",
       "user, item, tag",
       {user, item, MakeRole("tag", Role::kId, {kTag}, "tags keywords hashtags")}},
      {"taxonomy",
       "class, parent (empty at a root)",
       {MakeRole("class", Role::kId, {kClass, "child id name"}),
        MakeRole("parent", Role::kIdOrEmpty, {"parent parentid parentclass superclass broader"})}},
      {"item-classes",
       "item, class",
       {MakeRole("item", Role::kId, {kItem, "id"}, kItemHints),
        MakeRole("class", Role::kId, {kClass}, "classes genres categories topics")}},
  };
}

}  // namespace

const Schema& SchemaOf(InputTable table) {
  static const std::vector<Schema> kSchemas = MakeSchemas();
  return kSchemas[Number(table)];
}

std::string_view NounOf(std::string_view key) {
  if (key.ends_with("id")) key.remove_suffix(2);
  for (const std::string_view noun : {"member", "customer", "author", "artist", "movie", "product",
                                      "track", "song", "paper", "book", "bookmark", "resource"}) {
    if (key == noun) return noun;
  }
  return "";
}

}  // namespace coterie
