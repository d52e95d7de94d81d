-- Replaces the standard functions with which a script could escape its limits or change shared state.
-- Scripts may overwrite globals, so everything here uses locals.

local native, protect_libraries, loading_api = ...
local caught = native.caught
local charge_shift = native.charge_shift
local charge_tick = native.charge_tick
local check_span = native.check_span
local compile = native.compile
local fail = native.fail
local locate = native.locate
local next_match = native.next_match
-- A "bad argument" error names the local through which a function was called, so these have the standard names.
local gmatch = native.check_gmatch
local gsub = native.substitute

local globals = _G
local collectgarbage = collectgarbage
local error, pairs, pcall, rawget, rawset, select = error, pairs, pcall, rawget, rawset, select
local setmetatable, tostring, type, unpack, xpcall = setmetatable, tostring, type, unpack, xpcall
local concat, insert, remove, sort, getn = table.concat, table.insert, table.remove, table.sort, table.getn
local create, resume, yield = coroutine.create, coroutine.resume, coroutine.yield

-- Lua creates these strings at points where a failed allocation would abort the process. Keeping them alive avoids that
-- allocation.
local pinned = { "C stack overflow", "error in error handling", "cannot resume non-suspended coroutine" }

local function pack(...)
  return { n = select("#", ...), ... }
end

-- Catching errors. `caught` raises the error again if it is a limit.

local function finish_pcall(as_text, ok, ...)
  if ok then return true, ... end
  return false, caught((...), as_text)
end

function globals.pcall(...)
  return finish_pcall(true, pcall(...))
end

-- The handler runs after the stack has unwound, because at the point of the error instructions may not be counted.
local function finish_xpcall(handler, ok, ...)
  if ok then return true, ... end
  local _, result = finish_pcall(false, pcall(handler, caught((...), false)))
  return false, result
end

function globals.xpcall(body, handler)
  return finish_xpcall(handler, pcall(body))
end

-- Coroutines. Values are passed in through `passed`, because growing a suspended coroutine's stack cannot fail safely.

local passed

local function receive()
  local values = passed
  passed = nil
  return unpack(values, 1, values.n)
end

local function new_thread(body)
  if type(body) ~= "function" then fail("bad argument #1 to 'create' (Lua function expected)") end
  -- A coroutine has its own instruction count, and may end before it is first charged.
  charge_tick()
  return create(function() return body(receive()) end)
end

local function resume_thread(thread, ...)
  passed = pack(...)
  return finish_pcall(false, resume(thread))
end

local function propagate(ok, ...)
  if ok then return ... end
  error((...), 0)
end

coroutine.create = new_thread
coroutine.resume = resume_thread

function coroutine.yield(...)
  yield(...)
  return receive()
end

function coroutine.wrap(body)
  local thread = new_thread(body)
  return function(...) return propagate(resume_thread(thread, ...)) end
end

-- Read-only tables are empty views of the real ones.

local real_tables = {}

local function refuse_write()
  fail("Attempt to modify a readonly table")
end

local function view_of(real)
  local meta = { __index = real, __newindex = refuse_write }
  local view = setmetatable({}, meta)
  real_tables[view] = real
  meta.__metatable = view
  return view, meta
end

local strict = {
  __index = function(_, name)
    fail("Script attempted to access nonexistent global variable '" .. tostring(name) .. "'")
  end,
}

function globals.rawget(target, key)
  return rawget(real_tables[target] or target, key)
end

function globals.rawset(target, key, value)
  if real_tables[target] then refuse_write() end
  return rawset(target, key, value)
end

-- Loops that would otherwise run in C, where no instructions are counted.

function table.insert(list, ...)
  if real_tables[list] then refuse_write() end
  if select("#", ...) == 2 then charge_shift(list, (...)) end
  return insert(list, ...)
end

function table.remove(list, position)
  if position then charge_shift(list, position) end
  return remove(list, position)
end

-- One call may take seconds, so the limits are checked before each.
function table.concat(list, separator, first, last)
  charge_tick()
  return concat(list, separator, first, last)
end

local function ascending(left, right)
  return left < right
end

function table.sort(list, before)
  if type(before) == "function" then
    return sort(list, function(left, right) return before(left, right) end)
  end
  return sort(list, before or ascending)
end

function table.foreach(list, visit)
  for key, value in pairs(list) do
    local result = visit(key, value)
    if result ~= nil then return result end
  end
end

function table.foreachi(list, visit)
  for index = 1, getn(list) do
    local result = visit(index, rawget(list, index))
    if result ~= nil then return result end
  end
end

function globals.unpack(list, first, last)
  if first and first ~= 1 then check_span(list, first, last) end
  return unpack(list, first, last)
end

function string.gmatch(...)
  local subject, pattern = gmatch(...)
  local offset = 0
  local function advance(next_offset, ...)
    offset = next_offset or offset
    return ...
  end
  return function() return advance(next_match(subject, pattern, offset)) end
end
string.gfind = string.gmatch

function string.gsub(subject, pattern, replacement, max)
  return propagate(gsub(subject, pattern, replacement, max))
end

-- A script may run the garbage collector, but not change its settings for later scripts.
function globals.collectgarbage(action, amount)
  if action == nil or action == "collect" or action == "count" or action == "step" then
    return collectgarbage(action, amount)
  end
  return 0
end

-- Environments.

local script_env = globals

function globals.loadstring(text, name)
  return compile(text, name, script_env)
end

function globals.load(read, name)
  local pieces = {}
  for piece in read do
    if piece == "" then break end
    pieces[#pieces + 1] = piece
  end
  return compile(concat(pieces), name or "=(load)", script_env)
end

globals.dofile, globals.loadfile, globals.newproxy, globals.print = nil, nil, nil, nil

if protect_libraries then
  globals.getfenv, globals.setfenv = nil, nil
  local string_meta = getmetatable("")
  for name, value in pairs(globals) do
    if type(value) == "table" and value ~= globals then globals[name] = view_of(value) end
  end
  string_meta.__metatable = view_of({ __index = globals.string })
  script_env = view_of(globals)
  globals._G = script_env
end
globals.server = globals.redis

-- Only some servers give these names to a library that is loading, so each use of one is recorded.
local used = {}
local function with_tracked_names(members, names)
  return setmetatable(members, {
    __index = function(_, name)
      if names[name] == nil then return strict.__index(members, name) end
      used[name] = true
      return names[name]
    end,
  })
end

local tracked_fields = {
  log = loading_api.log,
  SERVER_NAME = "valkey",
  VALKEY_VERSION = "9.1.0",
  VALKEY_VERSION_NUM = 0x090100,
}
loading_api.log = nil
local loading_redis = view_of(with_tracked_names(loading_api, tracked_fields))
local loading_globals = with_tracked_names({ redis = loading_redis }, { server = loading_redis })
local library_env, library_meta = view_of(globals)

setmetatable(globals, {
  __index = strict.__index,
  __newindex = function(_, name)
    fail("Script attempted to create global variable '" .. tostring(name) .. "'")
  end,
})

-- A library sees few globals while it loads, and all of them when one of its functions runs.
local function enter(loading, body, ...)
  library_meta.__index = loading and loading_globals or globals
  passed = pack(...)
  return xpcall(function() return (body(receive())) end, locate)
end

return enter, script_env, library_env, pinned, { used = used, fields = loading_api, tracked_fields = tracked_fields }
