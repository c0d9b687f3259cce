-- Registers the fields and expert notes, and puts nodes into Wireshark's tree.

local show = { protocol = Proto("tetrascope", "TETRA and TETRAPOL (tetrascope)") }

local PREFIX = "tetrascope."
local CONVERT = "convert the capture with: tetrascope decode IN.pcap -w OUT.pcapng"
-- What a packet says of its block, under the names of the JSON record of a block where that has them.
local OWN_FIELDS = {
  { "summary", "string", "the PDU in one line" },
  { "block", "group", "the logical-channel block" },
  { "bits", "string", "the block's type-1 bits" },
  { "crc_ok", "bool", "whether the block's CRC is good" },
  { "carrier", "uint32", "the carrier's number within the input" },
  { "gsmtap_timeslot", "uint32", "the timeslot in the GSMTAP header, from 0 or from 1 by the sender" },
  { "cell.mcc", "uint32", "the mobile country code that descrambled the block" },
  { "cell.mnc", "uint32", "the mobile network code that descrambled the block" },
  { "cell.colour_code", "uint32", "the colour code that descrambled the block" },
  { "level_dbfs", "double", "the signal level" },
  { "snr_db", "double", "the signal-to-noise ratio" },
  { "frequency_error_hz", "double", "the frequency error" },
  { "vector_error_rms", "double", "the RMS vector error" },
  { "vector_error_peak", "double", "the peak vector error" },
  { "corrected_bits", "uint32", "the bits that error correction changed" },
  { "band", "string", "the TETRAPOL band whose coding the frame has" },
  { "scrambling", "uint32", "the TETRAPOL scrambling constant" },
  { "inverted", "bool", "whether the polarity is inverted" },
}
local OWN_NOTES = {
  { name = "not_reassembled", severity = "note", about = "This fragment is not reassembled; " .. CONVERT },
  { name = "not_dissected", severity = "note", about = "This block cannot be dissected by itself; " .. CONVERT },
  { name = "newer_capture", severity = "warning",
    about = "A later tetrascope than this plug-in's (" .. VERSION .. ") wrote this packet; "
      .. "run its 'tetrascope wireshark install'" },
  { name = "damaged", severity = "warning", about = "What tetrascope added to this packet is damaged; " .. CONVERT },
}
local SEVERITIES = { note = expert.severity.NOTE, warning = expert.severity.WARN, error = expert.severity.ERROR }
local TYPES = {
  group = ftypes.NONE, uint32 = ftypes.UINT32, uint64 = ftypes.UINT64, double = ftypes.DOUBLE, bool = ftypes.BOOLEAN,
  string = ftypes.STRING,
}
local TAKES = {
  group = { group = true }, uint32 = { number = true }, uint64 = { number = true }, double = { real = true },
  bool = { flag = true }, string = { text = true, bits = true },
}
-- Wireshark's strings end at a NUL, so it becomes U+2400, the symbol for one.
local NUL, NUL_SYMBOL = "[^\1-\255]", "\226\144\128"
local MOST_LINE_BYTES = 235

local fields, notes = {}, {}

local function register()
  local all_fields, all_notes = {}, {}
  local function add(path, type, about)
    if fields[path] then return fields[path] end
    local name, display = path:match("[^.]*$"), type:find("^uint") and base.DEC or base.NONE
    local handle = ProtoField.new(name, PREFIX .. path, TYPES[type], nil, display, nil, about)
    fields[path], all_fields[#all_fields + 1] = { name = name, type = type, handle = handle }, handle
    return fields[path]
  end
  for _, field in ipairs(declared.fields) do
    add(field.path, field.type, field.about).labels = field.labels
  end
  for _, field in ipairs(declared.fields) do
    if field.has_labels then
      fields[field.path].label = add(field.path .. "_name", "string", "the name of the value of " .. field.path)
    end
  end
  for _, field in ipairs(OWN_FIELDS) do
    add(field[1], field[2], field[3])
  end
  for _, list in ipairs({ declared.codes, OWN_NOTES }) do
    for _, code in ipairs(list) do
      local group = list == OWN_NOTES and expert.group.UNDECODED or expert.group.PROTOCOL
      notes[code.name] = ProtoExpert.new(PREFIX .. "note." .. code.name, code.about, group, SEVERITIES[code.severity])
      all_notes[#all_notes + 1] = notes[code.name]
    end
  end
  show.protocol.fields, show.protocol.experts = all_fields, all_notes
end
register()

function show.note(item, name)
  item:add_proto_expert_info(notes[name])
end

-- The bytes that hold a range of `buffer`. Bits that are not the packet's own get a tab beside it.
local function bytes_of(buffer, first, last)
  if not (buffer and first and last > first and last <= #buffer.bits) then return nil end
  if not buffer.tvb then buffer.tvb, buffer.offset = ByteArray.new(buffer.bytes, true):tvb("Reassembled"), 0 end
  local start = math.floor(first / 8)
  return buffer.tvb(buffer.offset + start, math.ceil(last / 8) - start)
end

local function wireshark_value(node, field)
  if field.type == "uint64" then
    return node.exact or UInt64.new(math.floor(node.value % 2 ^ 32), math.floor(node.value / 2 ^ 32))
  end
  return node.kind == "text" and (node.value:gsub(NUL, NUL_SYMBOL)) or node.value
end

-- Wireshark would cut a long line at its end, where the place stands, and maybe inside a character.
local function fitted(start, ending)
  if #start + #ending <= MOST_LINE_BYTES then return start .. ending end
  return start:sub(1, MOST_LINE_BYTES - #ending - 2):gsub("[^\128-\191][\128-\191]*$", "") .. "..." .. ending
end

local function line(node, name, label, is_placed)
  local value = node.kind ~= "group" and ": " .. values.shown(node) or ""
  local place = is_placed and string.format("  [bits %d..%d]", node.first, node.last) or ""
  return fitted(name .. value .. (label and " (" .. values.printable(label) .. ")" or ""), place)
end

local function add_expert_info(item, node)
  local code, message = node.children[1], node.children[3]
  if not (message and code.kind == "text" and message.kind == "text") then return end
  item:add_proto_expert_info(notes[code.value] or notes.newer_capture, values.printable(message.value))
end

-- `view` tells whether anybody reads the lines. It learns whether all fields are known.
local function add_node(view, tree, node, buffer, is_nested)
  buffer = node.buffer or buffer
  local field, placed = fields[node.path or ""], bytes_of(buffer, node.first, node.last)
  local range, label = placed or view.nowhere, node.label
  local item
  if field and not (TAKES[field.type][node.kind] and (field.type ~= "uint32" or node.value < 2 ^ 32)) then
    field, view.has_unknown_fields = nil, true
  end
  if not field then
    view.has_unknown_fields = view.has_unknown_fields or node.unknown_key ~= nil
    local name = node.path or node.unknown_key and "field 0x" .. bit.tohex(node.unknown_key)
      or node.kind == "bits" and "(fill bits)" or "(reserved)"
    item = tree:add(range, line(node, name, label, placed))
  else
    label = label or node.looks_up_label and values.label(field.labels, node.value) or nil
    item = node.children and tree:add(field.handle, range)
      or tree:add(field.handle, range, wireshark_value(node, field))
    if view.has_lines then item:set_text(line(node, is_nested and field.name or node.path, label, placed)) end
    if label and field.label then tree:add(field.label.handle, range, (label:gsub(NUL, NUL_SYMBOL))):set_hidden() end
  end
  for _, child in ipairs(node.children or {}) do
    add_node(view, item, child, buffer, node.path ~= "block")
  end
  if node.path == "expert" and node.children then add_expert_info(item, node) end
end

local function add_pdu(view, tree, pdu)
  local summary = values.printable(pdu.summary)
  local item = tree:add(fields.summary.handle, view.block_bytes or view.nowhere, summary):set_text(fitted(summary, ""))
  for _, node in ipairs(pdu.children) do
    if view.has_fields or node.path == "expert" then add_node(view, item, node, view.buffer) end
  end
  if pdu.is_fragment then show.note(item, "not_reassembled") end
end

-- Adds a block, if there is one, and its PDUs. Gives the item that holds them.
function show.packet(tree, tvb, block, pdus)
  -- Without a filter, a column or a pane that shows them, the fields would only cost time.
  local has_fields = tree:referenced(Dissector.get("tetrascope"))
  local view = { nowhere = tvb(0, 0), has_lines = tree.visible, has_fields = has_fields }
  local item = tree:add(show.protocol, tvb())
  if block and view.has_fields then
    local buffer, facts = block.buffer, block.facts
    facts[#facts + 1] = { path = "crc_ok", kind = "flag", value = block.crc_ok }
    facts[#facts + 1] = { path = "bits", kind = "bits", value = buffer.bits, first = 0, last = #buffer.bits }
    add_node(view, item, { path = "block", kind = "group", children = facts, first = 0, last = #buffer.bits }, buffer)
    view.buffer, view.block_bytes = buffer, bytes_of(buffer, 0, #buffer.bits)
  end
  for _, pdu in ipairs(pdus) do
    add_pdu(view, item, pdu)
  end
  if view.has_unknown_fields then show.note(item, "newer_capture") end
  return item
end

return show
