-- Replaces the standard functions through which a script could outrun its limits or change what is shared.
-- Scripts may overwrite globals, so everything here works from locals.

local native, protect_libraries, loading_api = ...
local caught, charge_shift, report = native.caught, native.charge_shift, native.report
local check_span, compile, fail, locate = native.check_span, native.compile, native.fail, native.locate
local gmatch, next_match, gsub = native.check_gmatch, native.next_match, native.substitute

local globals, collectgarbage = _G, collectgarbage
local error, pairs, pcall, rawget, rawset, select = error, pairs, pcall, rawget, rawset, select
local setmetatable, tostring, type, unpack, xpcall = setmetatable, tostring, type, unpack, xpcall
local concat, insert, remove, sort, getn = table.concat, table.insert, table.remove, table.sort, table.getn
local create, resume, yield = coroutine.create, coroutine.resume, coroutine.yield

-- Lua makes these strings where a failed allocation would abort the process. While they exist, it need not.
local pinned = { "C stack overflow", "error in error handling", "cannot resume non-suspended coroutine" }

local function pack(...)
  return { n = select("#", ...), ... }
end

-- Catching errors. `caught` raises a limit again.

local function settle(as_text, ok, ...)
  if ok then return true, ... end
  return false, caught((...), as_text)
end

function globals.pcall(...)
  return settle(true, pcall(...))
end

-- The handler runs after the stack has unwound, because in place it could run with the instruction count off.
local function handle(handler, ok, ...)
  if ok then return true, ... end
  local _, result = settle(false, pcall(handler, caught((...), false)))
  return false, result
end

function globals.xpcall(body, handler)
  return handle(handler, pcall(body))
end

-- Coroutines. Values enter one through `passed`, since growing the stack of a suspended one cannot fail safely.

local passed

local function receive()
  local values = passed
  passed = nil
  return unpack(values, 1, values.n)
end

local function new_thread(body)
  if type(body) ~= "function" then fail("bad argument #1 to 'create' (Lua function expected)") end
  -- A coroutine has its own count, and may end before it first reports.
  report()
  return create(function() return body(receive()) end)
end

local function resume_thread(thread, ...)
  passed = pack(...)
  return settle(false, resume(thread))
end

local function propagate(ok, ...)
  if ok then return ... end
  error((...), 0)
end

coroutine.create, coroutine.resume = new_thread, resume_thread

function coroutine.yield(...)
  yield(...)
  return receive()
end

function coroutine.wrap(body)
  local thread = new_thread(body)
  return function(...) return propagate(resume_thread(thread, ...)) end
end

-- Read-only tables are empty views of the real ones.

local behind = {}

local function refuse_write()
  fail("Attempt to modify a readonly table")
end

local function view_of(real)
  local meta = { __index = real, __newindex = refuse_write }
  local view = setmetatable({}, meta)
  behind[view], meta.__metatable = real, view
  return view, meta
end

local strict = {
  __index = function(_, name)
    fail("Script attempted to access nonexistent global variable '" .. tostring(name) .. "'")
  end,
}

function globals.rawget(target, key)
  return rawget(behind[target] or target, key)
end

function globals.rawset(target, key, value)
  if behind[target] then refuse_write() end
  return rawset(target, key, value)
end

-- Loops that would otherwise run in C, where no instructions are counted.

function table.insert(list, ...)
  if behind[list] then refuse_write() end
  if select("#", ...) == 2 then charge_shift(list, (...)) end
  return insert(list, ...)
end

function table.remove(list, position)
  if position then charge_shift(list, position) end
  return remove(list, position)
end

-- One call may take seconds, which is too long to wait for the count to come round.
function table.concat(list, separator, first, last)
  report()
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
  local function advance(following, ...)
    offset = following or offset
    return ...
  end
  return function() return advance(next_match(subject, pattern, offset)) end
end
string.gfind = string.gmatch

function string.gsub(subject, pattern, replacement, most)
  return propagate(gsub(subject, pattern, replacement, most))
end

-- A script may run the collector, but not slow it down for those that follow.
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

-- Not every server has these names for a library that is loading, so each one that is used is noted.
local used = {}
local function with_noted_names(own, names)
  return setmetatable(own, {
    __index = function(_, name)
      if names[name] == nil then return strict.__index(own, name) end
      used[name] = true
      return names[name]
    end,
  })
end

local noted_fields = { log = loading_api.log, SERVER_NAME = "valkey", VALKEY_VERSION = "9.1.0", VALKEY_VERSION_NUM = 0x090100 }
loading_api.log = nil
local loading_redis = view_of(with_noted_names(loading_api, noted_fields))
local loading_globals = with_noted_names({ redis = loading_redis }, { server = loading_redis })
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

return enter, script_env, library_env, pinned, { used = used, fields = loading_api, noted_fields = noted_fields }
