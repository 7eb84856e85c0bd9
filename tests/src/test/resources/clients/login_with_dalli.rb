# Logs in with SASL PLAIN over mutual TLS. Arguments: PLAIN_PORT,TLS_PORT and the certificates' directory.
require "dalli"
require "openssl"

def connect(password)
  tls = OpenSSL::SSL::SSLContext.new
  tls.verify_mode = OpenSSL::SSL::VERIFY_PEER
  tls.ca_file = "#{ARGV[1]}/ours.pem"
  tls.cert = OpenSSL::X509::Certificate.new(File.read("#{ARGV[1]}/app.pem"))
  tls.key = OpenSSL::PKey.read(File.read("#{ARGV[1]}/app.key"))
  Dalli::Client.new("127.0.0.1:#{ARGV[0].split(',')[1]}",
                    username: "app", password: password, ssl_context: tls, socket_timeout: 20)
end

client = connect("sesame")
client.set("from-dalli", "v")
abort "the value did not come back" unless client.get("from-dalli") == "v"
begin
  abort "a wrong password got #{connect('wrong').get('from-dalli').inspect}"
rescue Dalli::DalliError
  puts "ok"
end
