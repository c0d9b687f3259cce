-- The name and the one-line summary of a PDU that was dissected from its block alone.

local summary = {}

local MOST_DETAILS = 8

local IS_LAYER_3 = {}
for _, field in ipairs(declared.fields) do
  IS_LAYER_3[field.path] = field.is_layer_3
end

local function ssi_labels()
  for _, field in ipairs(declared.fields) do
    if field.path == "ssi" then return field.labels end
  end
end
local SSI_LABELS = ssi_labels()

function summary.name(tree)
  local deepest = "UNKNOWN"
  for _, layer in ipairs(tree.layers) do
    local name = walk.value(layer, "pdu")
    if name and (IS_LAYER_3[layer.path] or (layer.path == "mac" and not tree.layers.llc)) then return name end
    deepest = name or deepest
  end
  return deepest
end

local function identity(ssi)
  local label = values.label(SSI_LABELS, ssi)
  return string.format("%.0f", ssi) .. (label and " (" .. label .. ")" or "")
end

local function is_ssi(node)
  return node.row.labels and node.row.labels.is_ssi
end

-- In these the extension is the radio's home, and the SSI beside it an alias in this network.
local GIVES_AN_ALIAS = { ["D-LOCATION-UPDATE-ACCEPT"] = true, ["D-LOCATION-UPDATE-PROCEEDING"] = true }

-- Gives each SSI the network of the extension beside it. One block does not tell whether that is the cell's own.
local function add_networks(layer)
  local ssi, extension
  local function network(group) return values.shown(group.children[1]) .. "-" .. values.shown(group.children[2]) .. "-" end
  walk.each(layer, function(node)
    if is_ssi(node) then
      ssi = node
      if extension and extension.last == node.first then node.network = network(extension) end
    elseif node.kind == "group" and #node.children == 2 and node.children[1].row.name == "mcc" then
      local follows = ssi and ssi.last + 1 >= node.first
      local is_alias = follows and ssi.row.name == "ssi" and GIVES_AN_ALIAS[walk.value(layer, "pdu") or ""]
      if follows and not is_alias then ssi.network = network(node) end
      extension = not follows and node
    end
  end)
end

local function shown(node)
  if is_ssi(node) then return (node.network or "") .. identity(node.value) end
  if node.is_reserved_value then return node.label .. " " .. values.shown(node) end
  if node.is_table then return node.value end
  if node.kind ~= "group" then return node.label or values.shown(node) end
  local parts = {}
  for _, child in ipairs(node.children) do
    if child.kind == "number" and child.path then parts[#parts + 1] = values.shown(child) end
  end
  return table.concat(parts, "-")
end

local function append_if_new(list, item)
  if list[#list] ~= item then list[#list + 1] = item end
end

function summary.line(tree, name, ssi)
  local parties, details, codes = {}, {}, {}
  local is_bare = true
  for _, layer in ipairs(tree.layers) do
    is_bare = is_bare and (layer.path == "mac" or layer.path == "llc")
  end
  local function take(node)
    local row = node.row
    if row.party then
      parties[row.party] = parties[row.party] or shown(node)
    elseif row.brief and not (row.usual and row.usual == node.value) and (is_bare or not row.if_bare) then
      local before, mark, after = row.brief:match("^(.-){([#M]?)}(.*)$")
      local value = mark == "#" and values.shown(node) or shown(node)
      if mark == "M" then value = string.format("%.10gM", node.value / 1e6) end
      append_if_new(details, before and before .. value .. after or row.brief)
    end
  end
  -- What the message says comes before how it travelled.
  for _, layer in ipairs(tree.layers) do
    add_networks(layer)
    if layer.path ~= "mac" and layer.path ~= "llc" then walk.each(layer, take) end
  end
  walk.each(tree.layers.llc, take)
  walk.each(tree.layers.mac, take)
  if #details > MOST_DETAILS then details = { table.concat(details, ", ", 1, MOST_DETAILS), "..." } end
  for _, note in ipairs(tree.notes) do
    append_if_new(codes, note.code)
  end

  local addressed = ssi and identity(ssi)
  local from, to = addressed or "?", parties.recipient or "cell"
  if tree.direction == "downlink" then
    local address_type = walk.value(tree.layers.mac, "address_type")
    from, to = parties.sender or "cell", addressed or address_type == 0 and "nobody" or address_type and "?" or "all"
  end
  return from .. " > " .. to .. " " .. name
    .. (#details > 0 and " " .. table.concat(details, ", ") or "")
    .. (#codes > 0 and " [" .. table.concat(codes, ", ") .. "]" or "")
end

return summary
