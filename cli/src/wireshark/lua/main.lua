-- Takes over the two TETRA ports, and hands back whatever else is on them.

local GSMTAP_PORT, NATIVE_PORT, DISSECTION_ETHERTYPE = 4729, 7074, 0x88b6
local DISSECTION_MAGIC, EXTRAS_MAGIC = "TSD1", "TSX1"
local USER_DATA_ADDRESS = Address.ether("02:53:4e:44:43:50")

local protocol, udp_ports = show.protocol, DissectorTable.get("udp.port")
local stock = {
  [GSMTAP_PORT] = udp_ports:get_dissector(GSMTAP_PORT),
  [NATIVE_PORT] = udp_ports:get_dissector(NATIVE_PORT),
}
local udp_length = Field.new("udp.length")

protocol.prefs.stock = Pref.bool("Run Wireshark's own dissectors too", false,
  "Adds the gsmtap and tetra trees and fields, which are wrong for some PDUs")
protocol.prefs.carried = Pref.bool("Use the dissection that tetrascope put into each packet", true,
  "Without it, each block is dissected by itself, and nothing is reassembled")

-- In a file the trailer lies beyond the UDP length, where only the whole packet shows it.
local function with_trailer(tvb)
  if framing.has_trailer(tvb) then return tvb end
  local lengths = { udp_length() }
  local packet = #lengths > 0 and lengths[#lengths].source
  return packet and framing.has_trailer(packet) and packet or nil
end

-- The PDUs of a block, and the name of a note on them if one is due.
local function pdus_of(block)
  if block.dissection and protocol.prefs.carried then
    local pdus, is_whole = carried.pdus(block.dissection, block.buffer)
    return pdus, not is_whole and "damaged" or nil
  end
  if not block.crc_ok then return {} end
  local pdus = alone.pdus(block)
  -- In our own packets, such a block lacks a dissection because it completes no PDU.
  local is_all = pdus or (block.is_ours and block.system and protocol.prefs.carried)
  return pdus or {}, not is_all and "not_dissected" or nil
end

local function is_null(pdu)
  for _, layer in ipairs(pdu.children) do
    for _, node in ipairs(layer.path == "mac" and layer.children or {}) do
      if node.path == "mac.address_type" then return node.value == 0 and pdu.summary:find("MAC%-RESOURCE$") end
    end
  end
end

local function add(tree, tvb, block, pdus, note, lines)
  local item = show.packet(tree, tvb, block, pdus)
  if note then show.note(item, note) end
  -- A null PDU only fills its block, so it is worth a word only if it stands alone.
  for _, pdu in ipairs(pdus) do
    if not is_null(pdu) then
      lines[#lines + 1] = values.printable(pdu.summary)
    elseif #pdus == 1 then
      lines[#lines + 1] = "Null PDU"
    end
  end
  if block and #pdus == 0 then
    lines[#lines + 1] = (block.channel or "Block") .. (not block.crc_ok and ", bad CRC" or note and "" or ", ends no PDU")
  end
  return item
end

local function set_columns(pinfo, system, lines)
  pinfo.cols.protocol = (system or "tetrascope"):upper()
  pinfo.cols.info = table.concat(lines, " | ")
end

-- A PDU that no block could carry, such as a message that was given up.
local function dissect_apart(tvb, pinfo, tree)
  if tvb:len() > #EXTRAS_MAGIC and tvb:raw(0, #EXTRAS_MAGIC) == EXTRAS_MAGIC then
    local line = "For tetrascope: access assignments, bad blocks, gaps or the end"
    add(tree, tvb, nil, {}, nil, {}):append_text(": " .. line)
    set_columns(pinfo, nil, { line })
    return tvb:len()
  end
  if tvb:len() <= #DISSECTION_MAGIC or tvb:raw(0, #DISSECTION_MAGIC) ~= DISSECTION_MAGIC then return 0 end
  local lines, pdus, is_whole = {}, carried.pdus(tvb:raw(#DISSECTION_MAGIC), { bits = "" })
  add(tree, tvb, nil, pdus, not is_whole and "damaged" or nil, lines)
  local first = pdus[1] and pdus[1].children[1]
  set_columns(pinfo, first and first.path == "system" and values.printable(tostring(first.value)), lines)
  return tvb:len()
end

-- The blocks of a datagram, or nil if it is not TETRA. If there are none, a line and the name of a note may follow.
local function blocks_of(tvb, port)
  local packet = with_trailer(tvb)
  if packet then
    local block = framing.trailer(packet)
    return { block }, nil, not block and "damaged" or nil
  elseif port == NATIVE_PORT then
    return framing.native(tvb)
  elseif framing.is_gsmtap(tvb) then
    local blocks, why = framing.gsmtap(tvb)
    return blocks, why, #blocks == 0 and not why and "not_dissected" or nil
  end
end

function protocol.dissector(tvb, pinfo, tree)
  if pinfo.match_uint == DISSECTION_ETHERTYPE and pinfo.src_port == 0 then return dissect_apart(tvb, pinfo, tree) end
  -- An IP packet from the air must not pass for a block, whatever its port.
  if pinfo.dl_src == USER_DATA_ADDRESS then return 0 end
  local port = (pinfo.src_port == NATIVE_PORT or pinfo.dst_port == NATIVE_PORT) and NATIVE_PORT or GSMTAP_PORT
  local blocks, why, note = blocks_of(tvb, port)
  if stock[port] and (not blocks or protocol.prefs.stock) then
    -- It has put its complaint into the tree already.
    pcall(function() stock[port]:call(tvb, pinfo, tree) end)
  end
  if not blocks then return stock[port] and tvb:len() or 0 end

  local lines = {}
  for _, block in ipairs(blocks) do
    local pdus, remark = pdus_of(block)
    add(tree, tvb, block, pdus, remark, lines)
  end
  if #blocks == 0 then
    lines[1] = why or "Not dissected"
    add(tree, tvb, nil, {}, note, lines):append_text(": " .. lines[1])
  end
  set_columns(pinfo, blocks[1] and blocks[1].system, lines)
  return tvb:len()
end

udp_ports:add(GSMTAP_PORT, protocol)
udp_ports:add(NATIVE_PORT, protocol)
DissectorTable.get("ethertype"):add(DISSECTION_ETHERTYPE, protocol)
set_plugin_info({ version = VERSION, description = "TETRA and TETRAPOL, generated by tetrascope" })
